import { Get, Inject, Res } from '@nestjs/common';
import { consolePage } from '#console';
import { ApiExcludeController } from '../compat/swagger.js';
import { FC_OPTIONS, type FcOptions } from '../fc.options.js';
import type { HttpResponse } from './platform.js';

/**
 * The console's page. It holds no data and a browser opens it without a token, so the option `guards` leaves it out.
 * Each registration of the module mounts a subclass, which inherits the metadata that an app puts on this class.
 */
@ApiExcludeController()
export class FcConsoleController {
  constructor(@Inject(FC_OPTIONS) private readonly options: FcOptions) {}

  @Get('console')
  page(@Res() response: HttpResponse & { send(body: string): unknown }): void {
    const { console: options } = this.options;
    const { html, headers } = consolePage(typeof options === 'object' ? options : {});
    for (const [name, value] of Object.entries(headers)) response.header(name, value);
    response.send(html);
  }
}
