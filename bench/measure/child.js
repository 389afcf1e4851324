// A process that calls one exported function, sends back what it gives, and then reports its peak memory on request.
const [module, name, input] = process.argv.slice(2);
process.on('disconnect', () => process.exit());
process.on('message', () => process.send(process.resourceUsage().maxRSS / 1024));
process.send(await (await import(module))[name](JSON.parse(input)));
