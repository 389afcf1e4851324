import type { Type } from '@nestjs/common';
import { FcController } from './fc.controller.js';

/**
 * Gives a controller the metadata of the class `FcController` without its routes: the option `guards`, and whatever an
 * app puts on that class. Otherwise a new route would be a way round `UseGuards(...)(FcController)`.
 */
export function likeFcController(controller: Type): void {
  Object.setPrototypeOf(controller, FcController);
}
