import { Body, Controller, Get, HttpCode, Post, UseGuards } from '@nestjs/common';
import { FcModelsService, type ModelChange, type ModelDefinition, type ModelOutcome } from 'fatcoach';
import { AdminGuard } from '../auth/admin.guard.js';
import { TokenGuard } from '../auth/token.guard.js';

/** Lets the administrator define entities while the app runs. The service validates the body. */
@Controller('models')
@UseGuards(TokenGuard, AdminGuard)
export class ModelsController {
  constructor(private readonly models: FcModelsService) {}

  @Get()
  read(): Promise<ModelDefinition> {
    return this.models.read();
  }

  @Post('preview')
  @HttpCode(200)
  preview(@Body() change: ModelChange): Promise<ModelOutcome> {
    return this.models.preview(change);
  }

  @Post('apply')
  @HttpCode(200)
  apply(@Body() change: ModelChange): Promise<ModelOutcome> {
    return this.models.apply(change);
  }
}
