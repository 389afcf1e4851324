import { expect, it } from '@jest/globals';
import { Inject, Injectable, Scope } from '@nestjs/common';
import { Reflector, REQUEST } from '@nestjs/core';
import { constructorDependencies, declaredScope } from './injection-metadata.js';

@Injectable({ scope: Scope.REQUEST })
class Guard {
  constructor(
    readonly reflector: Reflector,
    @Inject(REQUEST) readonly request: object,
  ) {}
}

it.each([Guard, class Subclass extends Guard {}])('reads the scope and dependencies of %p', (type) => {
  expect(declaredScope(type)).toBe(Scope.REQUEST);
  expect(constructorDependencies(type)).toEqual(expect.arrayContaining([Reflector, REQUEST]));
});

it('finds neither on a class without decorators', () => {
  expect(declaredScope(class {})).toBeUndefined();
  expect(constructorDependencies(class {})).toEqual([]);
});
