// Builds the package into dist/.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';

const node = (...args) => execFileSync(process.execPath, args, { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
node('node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json');
node('libs/console/bundle.js');
