import { measured, number } from './tables.js';

const [WIDTH, MARGIN, LABELS, LONGEST_BAR, ROW] = [720, 16, 240, 400, 22];

/** A group of bars for each request, scaled to its fastest contender. */
export function chart(results) {
  const parts = [];
  let y = MARGIN;
  for (const { title, entries } of measured(results, 'peers')) {
    parts.push(`<text x="${MARGIN}" y="${y + 14}" font-weight="bold">${title}: requests per second</text>`);
    const fastest = Math.max(...entries.map(({ rate }) => rate));
    for (const entry of entries) parts.push(...bar(entry, fastest, (y += ROW)));
    y += ROW + MARGIN;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y}" font-family="sans-serif" font-size="13">`,
    '<title>Requests per second, by request and contender</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...parts,
    '</svg>\n',
  ].join('\n');
}

function bar({ label, rate }, fastest, y) {
  const length = Math.round((rate / fastest) * LONGEST_BAR);
  const colour = label === 'FatCoach' ? '#1f6feb' : '#9aa4af';
  return [
    `<text x="${LABELS - 8}" y="${y + 13}" text-anchor="end">${label}</text>`,
    `<rect x="${LABELS}" y="${y}" width="${length}" height="${ROW - 5}" fill="${colour}"/>`,
    `<text x="${LABELS + length + 6}" y="${y + 13}">${number(rate)}</text>`,
  ];
}
