import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { changesOf, MUTANTS } from './list.js';

/** A test stops at the first model that shows the fault. */
const MODELS = 300;

function outcomeOf(name, [test]) {
  if (changesOf(name).some(({ file, text }) => readFileSync(file, 'utf8').split(text).length !== 2))
    return 'its text is not in the file exactly once';
  const env = { ...process.env, FC_MUTANT: name, FC_MODELS: String(MODELS), FC_DATABASE: 'sqlite' };
  const command = ['test', '--', '--testTimeout=900000', `test/generated/${test}.spec.ts`];
  const { status, stderr } = spawnSync('npm', command, { env, encoding: 'utf8' });
  if (status === 0) return `no fault was found on ${MODELS} models`;
  return /toEqual[^]*FC_MODEL=/.test(stderr) ? undefined : `the test failed for another reason:\n${stderr}`;
}

const [only = ''] = process.argv.slice(2);
const chosen = Object.entries(MUTANTS).filter(([name]) => name.includes(only));
let failed = 0;
for (const [name, mutant] of chosen) {
  const problem = outcomeOf(name, mutant);
  console.log(problem ? `FAIL ${name}: ${problem}` : `found: ${name}`);
  failed += Number(problem !== undefined);
}
console.log(`${chosen.length - failed} passed, ${failed} failed`);
process.exitCode = Number(failed > 0);
