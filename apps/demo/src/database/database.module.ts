import { MikroORM, TableNotFoundException, type Options } from '@mikro-orm/core';
import { ReflectMetadataProvider } from '@mikro-orm/decorators/legacy';
import { MikroOrmModule } from '@mikro-orm/nestjs';
import { PgliteDriver } from '@mikro-orm/pglite';
import { PostgreSqlDriver } from '@mikro-orm/postgresql';
import { Module, type OnModuleInit } from '@nestjs/common';
import { OrderLine } from '../shop/order-line.entity.js';
import { entities } from './entities.js';
import { seed } from './seed.js';

function ormOptions(): Partial<Options> {
  const { DATABASE_URL, DEMO_DATA = '.demo-data' } = process.env;
  const connection = DATABASE_URL
    ? { driver: PostgreSqlDriver, clientUrl: DATABASE_URL }
    : { driver: PgliteDriver, dbName: DEMO_DATA };
  return { ...connection, entities, metadataProvider: ReflectMetadataProvider };
}

/** Connects, and on the first start makes the tables and fills them. */
@Module({ imports: [MikroOrmModule.forRootAsync({ useFactory: ormOptions })] })
export class DatabaseModule implements OnModuleInit {
  constructor(private readonly orm: MikroORM) {}

  async onModuleInit(): Promise<void> {
    try {
      await this.orm.em.fork().count(OrderLine);
    } catch (error) {
      if (!(error instanceof TableNotFoundException)) throw error;
      await this.orm.schema.create();
      await seed(this.orm.em.fork());
    }
  }
}
