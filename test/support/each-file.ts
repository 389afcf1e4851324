// Jest loads this before each spec file.
import { afterEach, beforeEach } from '@jest/globals';
import { beginTest, endTest } from './after-test.js';

beforeEach(beginTest);
afterEach(endTest);
