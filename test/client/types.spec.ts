import { spawnSync } from 'node:child_process';
import { describe, expect, it } from '@jest/globals';

describe('fatcoach/client', () => {
  it.each([
    ['with generated types', 'tsconfig.json'],
    ['without them', 'tsconfig.untyped.json'],
  ])('passes the type tests %s', (_, config) => {
    const command = ['node_modules/typescript/bin/tsc', '-p', `test/client/types/${config}`];
    expect(spawnSync(process.execPath, command, { encoding: 'utf8' })).toMatchObject({ stdout: '', status: 0 });
  });
});
