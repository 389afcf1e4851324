import { createApp, listen } from '../app/app.js';
import { entities, marks } from '../app/entities.js';

/** A customer reads their own sales. The writer reads all. */
const OWN_SALES = { read: 'customer == $userId or $isWriter', write: true };

/** The shop with or without the option `live`. A header stands in for a token. */
export async function serve({ url, live, isOpen }) {
  const ownSales = (mark) => (mark.entity.name === 'Sale' && !isOpen ? { ...mark, access: OWN_SALES } : mark);
  const context = ({ headers }) => ({ userId: Number(headers['x-user'] ?? 0), isWriter: 'x-writer' in headers });
  const { app } = await createApp({
    url,
    model: { entities, marks: (setup) => marks(setup).map(ownSales) },
    options: { live, context },
  });
  return { url: await listen(app, '/fc') };
}
