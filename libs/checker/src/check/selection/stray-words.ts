import type { syntax } from '#language';
import type { Scope } from '../scope.js';
import type { Gathered } from './gather.js';

const CONDITIONS: readonly syntax.Expression['kind'][] = ['comparison', 'logical', 'not', 'in', 'between', 'like'];

/**
 * Commas are optional, so `tracks srot name { name }` parses as three items. Such a word is looked up first, before
 * its neighbours cause an error that helps less.
 */
export function refuseStrayWords(gathered: readonly Gathered[], { context }: Scope): void {
  const lastNested = gathered.findLastIndex(({ item }) => item.kind === 'nested');
  gathered.slice(0, -1).forEach(({ item, entity }, index) => {
    const word = loneWord(item);
    const before = gathered[index - 1]?.item;
    if (!word || before?.kind !== 'value' || context.catalog.findMember(entity, word.text)) return;
    const [first] = before.value.kind === 'path' ? before.value.steps : [];
    if (first && index < lastNested && context.catalog.findMember(entity, first.text)?.kind === 'relation') {
      context.catalog.member(entity, word, { keywords: ['sort', 'group', 'with'] });
    } else if (CONDITIONS.includes(before.value.kind)) {
      context.catalog.member(entity, word, { keywords: ['and'] });
    }
  });
}

function loneWord(item: Gathered['item']): syntax.Name | undefined {
  if (item.kind !== 'value' || item.alias || item.value.kind !== 'path') return undefined;
  const [name, further] = item.value.steps;
  return further || name?.text.startsWith('@') ? undefined : name;
}
