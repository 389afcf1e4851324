import { type Refused, visitExpr } from '#checker';
import type { Refusal } from '#language';
import { inputsOf, trackDependencies, type Tracker } from '../cache/dependencies.js';
import { operandOf } from '../request/arguments.js';
import type { EntityAction, MemberAction } from '../request/rules.js';
import type { RequestState } from '../request/state.js';
import type { Schema } from '../schema/schema.js';
import { CallerPolicy, type ResolvedRule, type RuleText } from './caller-policy.js';
import type { Policy } from './policy.js';
import type { RuleChecker } from './rule-checker.js';
import { onMember, placesAskedBy, placesBehind, type RulePlace } from './rule-places.js';

interface Model {
  readonly schema: Schema;
  readonly policy: Policy;
  readonly ruleChecker: RuleChecker;
}

/** Names the rule behind a refusal, for the app's developers. It sends no statement. */
export async function describeRefusal(model: Model, state: RequestState, refused: Refused): Promise<Refusal> {
  const { phase = 'before', by } = refused;
  const named = ({ entity, member, action }: RulePlace | Refused): Pick<Refusal, 'entity' | 'action' | 'property'> => ({
    entity: entity.name,
    action: action === 'write' ? 'update' : action,
    ...(member && { property: member.name }),
  });
  if (by) return { ...named(refused), by, phase, missing: [] };

  const { value } = await trackDependencies(state, (tracker): Refusal => {
    const rules = new Rules(model, state, tracker);
    const own = placeOf(refused);
    const closed = [own, ...placesAround(refused)].find((place) => rules.at(place).includes(false));
    if (closed) return { ...named(closed === own ? refused : closed), rule: false, phase, missing: [] };
    const texts = rules.conditionsAt(own).map(({ text }) => text);
    const rule = texts.length > 1 ? texts.map((text) => `(${text})`).join(' and ') : (texts[0] ?? false);
    return { ...named(refused), rule, phase, missing: rules.missingAt(own) };
  });
  return value;
}

function placeOf({ entity, member, action }: Refused): RulePlace {
  return member ? onMember(member, action as MemberAction) : { entity, action: action as EntityAction };
}

/** A detail is also closed by its owners, and a relation by its other side and its target. */
function placesAround({ entity, member, action }: Refused): RulePlace[] {
  if (member?.kind === 'relation' && action === 'read')
    return [...(member.inverse ? [onMember(member.inverse, action)] : []), ...placesBehind(member.target, action)];
  const { parent } = entity;
  if (member || !parent?.inverse) return [];
  if (action === 'change')
    return [{ entity: parent.target, action }, ...placesAround({ entity: parent.target, action })];
  const onOwner = action === 'read' ? action : 'update';
  const owner = { entity: parent.target, action: onOwner } as const;
  return [onMember(parent.inverse, onOwner), owner, ...placesAround(owner)];
}

/** The rules as they are for one request. */
class Rules {
  private readonly callerPolicy: CallerPolicy;

  constructor(
    private readonly model: Model,
    private readonly state: RequestState,
    private readonly tracker: Tracker,
  ) {
    this.callerPolicy = new CallerPolicy(model.schema, model.policy, tracker).lenient;
  }

  at({ entity, member, action }: RulePlace): ResolvedRule[] {
    return member ? [this.callerPolicy.ofMember(member, action)] : this.callerPolicy.ofClass(entity, action);
  }

  conditionsAt(place: RulePlace): RuleText[] {
    return this.at(place).filter((rule) => typeof rule !== 'boolean');
  }

  /** Those of the rules that it asks about with `can` count too. */
  missingAt(start: RulePlace): string[] {
    const [missing, seen, places] = [new Set<string>(), new Set<string>(), [start]];
    for (const place of places) {
      for (const { text, from } of this.conditionsAt(place)) {
        if (seen.has(`${place.entity.name} ${text}`)) continue;
        seen.add(`${place.entity.name} ${text}`);
        const options = { hasOld: true, inputs: inputsOf(this.tracker, from) };
        const { expr } = this.model.ruleChecker.check(text, place.entity, options);
        places.push(...placesAskedBy(expr));
        visitExpr(expr, {
          expr: (each) => {
            // What a `rule` tag interpolates has a number in place of a name.
            const isNamed = each.kind === 'input' && each.source === 'context' && !/^\d/.test(each.name);
            if (isNamed && operandOf(this.state, each, from) === null) missing.add(each.name);
          },
        });
      }
    }
    return [...missing];
  }
}
