// A process that calls one exported function, sends back what it gives, and then reports its memory on request.
const [module, name, input] = process.argv.slice(2);
process.on('disconnect', () => process.exit());
process.on('message', (wanted) => {
  if (wanted === 'memory')
    return process.send({ nowMb: process.memoryUsage.rss() / 2 ** 20, peakMb: process.resourceUsage().maxRSS / 1024 });
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  process.send((heapUsed + external) / 2 ** 20);
});
process.send(await (await import(module))[name](JSON.parse(input)));
