import type { Call, Expr } from '../../tree/expr.js';
import { readDate } from '../../values/calendar.js';
import { readPeriod } from '../../values/period.js';
import { readZone } from '../../values/zone.js';
import type { CheckContext } from '../scope.js';
import { fit } from '../typing/fit.js';
import { fitGiven } from '../typing/given.js';
import type { Operand } from '../typing/operand.js';
import { DATE, DATETIME, TEXT } from '../typing/types.js';

const NOW: Expr = { kind: 'call', type: DATETIME, name: 'now', args: [] };

/** A date or a datetime, as the clocks of the zone show it. `name` is the function that takes it. */
export function checkZoned(name: string, moment: Operand, zone: Operand | undefined, context: CheckContext): Expr {
  const type = zone && isGivenDate(moment, context) ? DATE : DATETIME;
  return inZone(name, fit(moment, type, name, context), zone, context);
}

export function checkToday(zone: Operand | undefined, context: CheckContext): Expr {
  return { kind: 'call', type: DATE, name: 'date', args: [inZone('today', NOW, zone, context)] };
}

export function checkStartOf([unit, moment, zone]: readonly Operand[], context: CheckContext): Call {
  const place = { what: 'the unit', function: 'startOf', type: TEXT, read: readPeriod };
  const args = [fitGiven(unit as Operand, place, context), checkZoned('startOf', moment as Operand, zone, context)];
  return { kind: 'call', type: DATE, name: 'startOf', args };
}

function inZone(name: string, moment: Expr, zone: Operand | undefined, context: CheckContext): Expr {
  if (!zone) return moment;
  const given = fitGiven(zone, { what: 'the zone', function: name, type: TEXT, read: readZone }, context);
  return { kind: 'call', type: moment.type.kind === 'date' ? DATE : DATETIME, name: 'inZone', args: [moment, given] };
}

/** Read as a datetime, a date would be midnight in UTC, which is the day before in the west. */
function isGivenDate(moment: Operand, { environment }: CheckContext): boolean {
  const isDate = (value: unknown): boolean => typeof value === 'string' && readDate(value) !== undefined;
  if (moment.kind === 'literal') return isDate(moment.value);
  return (
    moment.kind === 'input' && isDate(environment.inputs?.peek(moment.reference, (value) => String(isDate(value))))
  );
}
