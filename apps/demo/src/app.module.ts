import { Controller, Get, Module, Redirect } from '@nestjs/common';
import { FcModule } from 'fatcoach';
import { AuditModule } from './audit/audit.module.js';
import { AuthModule } from './auth/auth.module.js';
import { DatabaseModule } from './database/database.module.js';
import { fcOptions } from './fc.options.js';
import { ModelsController } from './models/models.controller.js';
import { ShopModule } from './shop/shop.module.js';

@Controller()
class FrontPageController {
  @Get()
  @Redirect('/fc/console')
  open(): void {}
}

@Module({
  imports: [DatabaseModule, AuthModule, ShopModule, AuditModule, FcModule.forRoot(fcOptions)],
  controllers: [FrontPageController, ModelsController],
})
export class AppModule {}
