import { describe, expect, it } from '@jest/globals';
import { consolePage } from './page.js';

function nonceOf(policy = ''): string | undefined {
  return /script-src 'nonce-([^']+)'/.exec(policy)?.[1];
}

describe('consolePage', () => {
  it('admits only its own script and style, by a nonce that is new each time', () => {
    const { html, headers } = consolePage();
    const policy = headers['Content-Security-Policy'];
    expect(policy).toContain("default-src 'none'");
    expect(policy).not.toMatch(/unsafe|https?:|\*/);
    expect(html).toContain(`<script type="module" nonce="${nonceOf(policy)}">`);
    expect(html).toContain(`<style nonce="${nonceOf(policy)}">`);
    expect(nonceOf(consolePage().headers['Content-Security-Policy'])).not.toBe(nonceOf(policy));
  });

  it('carries markup in the options as data', () => {
    const options = { title: '</title>', examples: [{ name: '<!--', code: '</script><script>alert(1)</script>' }] };
    const { html } = consolePage(options);
    expect(JSON.parse(/id="options">(.*?)<\/script>/.exec(html)?.[1] ?? '')).toEqual(options);
  });

  it('has nothing in its bundle that would end or extend the script element', () => {
    expect(consolePage().html.match(/<\/script|<!--/gi)).toEqual(['</script', '</script']);
  });
});
