import { Injectable } from '@nestjs/common';
import { WriteListener, type WriteEvent } from 'fatcoach';
import type { Viewer } from '../auth/viewer.js';
import { AuditEntry } from './audit-entry.entity.js';

/** Records every write in its own transaction, so the log has exactly what was saved. */
@WriteListener()
@Injectable()
export class AuditListener {
  afterWrite({ changes, context, em }: WriteEvent<Viewer>): void {
    for (const { action, entity, id, before, after, links } of changes) {
      em.create(AuditEntry, {
        userId: context.userId,
        action,
        entity,
        rowId: String(id),
        oldValues: withoutSecrets(before),
        newValues: withoutSecrets(after),
        links,
      });
    }
  }
}

/** A listener sees every field, whatever `expose` says. */
function withoutSecrets(values: Readonly<Record<string, unknown>> | undefined): object | undefined {
  if (!values) return undefined;
  const { passwordHash, ...others } = values;
  return others;
}
