import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Json } from '../support/index.js';
import { codeBlocks } from './markdown.js';

/** What the page leaves out: its imports, the app's own mailer, and the app that its test has. */
const PRELUDE = `
import { randomBytes, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import { expect, it } from '@jest/globals';
import { MikroORM, type Rel } from '@mikro-orm/core';
import { Entity, Filter, ManyToOne, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { type INestApplication, Injectable } from '@nestjs/common';
import { Access, CheckIf, FcError, FcService, Invariant, Linked, Master, Operation, WriteListener } from 'fatcoach';
import type { Change, OperationCall, WriteEvent } from 'fatcoach';
import { z } from 'zod';

export class Mailer {
  sent: string[] = [];
  async send(text: string) {
    this.sent.push(text);
  }
}

let app: INestApplication;
export const testWith = (started: INestApplication) => void (app = started);
`;

export function recipesSource(): string {
  const blocks = codeBlocks('docs/business-logic.md');
  const first = blocks.findIndex(({ text }) => text.includes('class Article'));
  return [PRELUDE, ...blocks.slice(first).map(({ text }) => text)].join('\n');
}

/** Runs the recipes as one module, which also declares the test that is among them. */
export function importRecipes(): Promise<Json> {
  return importSource(recipesSource());
}

export async function importSource(source: string): Promise<Json> {
  const folder = mkdtempSync(join(tmpdir(), 'fatcoach-recipes-'));
  try {
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
    writeFileSync(join(folder, 'recipes.ts'), source);
    return await import(join(folder, 'recipes.ts'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
