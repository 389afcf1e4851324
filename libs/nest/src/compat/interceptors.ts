// Nest has no public way to ask whether a route has interceptors.
import { UseInterceptors, type NestInterceptor } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';

const INTERCEPTORS_METADATA = '__interceptors__';

/** Whether `@UseInterceptors` is on this handler, or on this class or one that it extends. */
export function hasInterceptors(target: object): boolean {
  return Reflect.hasMetadata(INTERCEPTORS_METADATA, target);
}

export function hasGlobalInterceptors(config: ApplicationConfig): boolean {
  return config.getGlobalInterceptors().length > 0 || config.getGlobalRequestInterceptors().length > 0;
}

const interceptor: NestInterceptor = { intercept: (_context, next) => next.handle() };

export function detectsInterceptors(): boolean {
  @UseInterceptors(interceptor)
  class Sample {
    @UseInterceptors(interceptor)
    handler(): void {}
  }
  return hasInterceptors(class extends Sample {}) && hasInterceptors(Sample.prototype.handler);
}

export function detectsGlobalInterceptors(): boolean {
  const registrations: ((config: ApplicationConfig) => void)[] = [
    (config) => config.useGlobalInterceptors(interceptor),
    (config) => config.addGlobalInterceptor(interceptor),
    (config) => config.addGlobalRequestInterceptor({ instance: interceptor } as never),
  ];
  return registrations.every((register) => {
    const config = new ApplicationConfig();
    register(config);
    return hasGlobalInterceptors(config);
  });
}
