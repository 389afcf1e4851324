// Writes the metadata of @nestjs/swagger's decorators, so that apps which do not use it need not install it.
// There is no check at start-up: it would have to load that package, and only the OpenAPI document depends on this.
import { SetMetadata } from '@nestjs/common';

export function ApiOperation(operation: { summary: string }): MethodDecorator {
  return SetMetadata('swagger/apiOperation', operation);
}

/** Stands for `@ApiBody`, `@ApiHeader` and `@ApiParam`, which all add to one list. */
export function ApiParameters(parameters: object[]): MethodDecorator {
  return SetMetadata('swagger/apiParameters', parameters);
}

/** Stands for one `@ApiResponse` for each status. */
export function ApiResponses(byStatus: Record<string, object>): MethodDecorator {
  return SetMetadata('swagger/apiResponse', byStatus);
}

export function ApiTags(...tags: string[]): ClassDecorator {
  return SetMetadata('swagger/apiUseTags', tags);
}

export function ApiExcludeController(): ClassDecorator {
  return SetMetadata('swagger/apiExcludeController', [true]);
}
