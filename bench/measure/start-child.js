import { fork } from 'node:child_process';
import { once } from 'node:events';

/** Calls `name(input)` of a module under bench/ in a process of its own, so that no one inherits another's heap. */
export async function startChild(module, name, input) {
  const child = fork(new URL('child.js', import.meta.url), [`../${module}`, name, JSON.stringify(input)], {
    execArgv: ['--expose-gc'],
    env: { ...process.env, NODE_ENV: 'production', GRAPHILE_ENV: 'production' },
  });
  const exited = once(child, 'exit');
  const reply = async () => {
    const died = exited.then(() => Promise.reject(new Error(`${module} ended early.`)));
    return (await Promise.race([once(child, 'message'), died]))[0];
  };
  const memory = (wanted = 'memory') => {
    child.send(wanted);
    return reply();
  };

  return {
    output: await reply(),
    memoryMb: async () => (await memory()).nowMb,
    peakMemoryMb: async () => (await memory()).peakMb,
    /** With its buffers, after a full collection. */
    heapMb: () => memory('heap'),
    whilePaused(work) {
      child.kill('SIGSTOP');
      return work().finally(() => child.kill('SIGCONT'));
    },
    async stop() {
      child.kill();
      await exited;
    },
  };
}
