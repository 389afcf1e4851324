import { relative } from 'node:path';

/** Lists the reasons that `onlyOn` gave. Jest itself only counts skipped tests, unless it is verbose. */
export default class SkipReporter {
  onRunComplete(_, { testResults: files }) {
    const counts = new Map();
    for (const { displayName, testFilePath, testResults } of files) {
      for (const { fullName } of testResults) {
        const reason = /\[skipped: (.+?)\]/.exec(fullName)?.[1];
        if (!reason) continue;
        const line = `SKIP ${displayName.name} ${relative('.', testFilePath)}: ${reason}`;
        counts.set(line, (counts.get(line) ?? 0) + 1);
      }
    }
    const lines = [...counts].map(([line, count]) => `${line} (${count} ${count === 1 ? 'test' : 'tests'})\n`);
    process.stderr.write(lines.sort().join(''));
  }
}
