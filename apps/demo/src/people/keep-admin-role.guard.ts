import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { getInstruction } from 'fatcoach';

const ADMIN_ROLE_ID = 1;

/** An instruction guard: it sees each row that a statement writes, however the statement reaches it. */
@Injectable()
export class KeepAdminRoleGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const { action, entity, id } = getInstruction(context);
    return !(action === 'delete' && entity === 'Role' && id === ADMIN_ROLE_ID);
  }
}
