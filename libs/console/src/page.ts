import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { ConsoleOptions } from './options.js';

export interface ConsolePage {
  readonly html: string;
  readonly headers: Readonly<Record<string, string>>;
}

/** The same folder from libs/console/src and from dist/console/src. */
const BUNDLE = new URL('../../../dist/console/web/', import.meta.url);

let bundle: { readonly script: string; readonly style: string } | undefined;

/**
 * The whole console as one response. It finds the other routes beside its own address, so it works under any prefix.
 * Call it for each request: the policy's nonce must not be used twice.
 */
export function consolePage({ title, examples, users }: ConsoleOptions = {}): ConsolePage {
  bundle ??= { script: readBundled('main.js'), style: readBundled('main.css') };
  const nonce = randomBytes(18).toString('base64');
  const options = JSON.stringify({ title, examples, users }).replaceAll('<', '\\u003c');
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>FatCoach console</title>
<link rel="icon" href="data:,">
<style nonce="${nonce}">${bundle.style}</style>
</head>
<body>
<noscript>The console needs JavaScript.</noscript>
<script type="application/json" id="options">${options}</script>
<script type="module" nonce="${nonce}">${bundle.script}</script>
</body>
</html>`;
  return { html, headers: headersFor(nonce) };
}

function readBundled(name: string): string {
  return readFileSync(new URL(name, BUNDLE), 'utf8');
}

function headersFor(nonce: string): Record<string, string> {
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src 'nonce-${nonce}'`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    // With no policy allowed, the browser refuses `innerHTML` and its kin outright.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ];
  return {
    'Content-Type': 'text/html; charset=utf-8',
    'Content-Security-Policy': policy.join('; '),
    'Cache-Control': 'no-store',
    'Referrer-Policy': 'no-referrer',
    'X-Content-Type-Options': 'nosniff',
  };
}
