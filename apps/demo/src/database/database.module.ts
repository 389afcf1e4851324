import { MikroORM, TableNotFoundException, type EntityName, type Options } from '@mikro-orm/core';
import { ReflectMetadataProvider } from '@mikro-orm/decorators/legacy';
import { MikroOrmModule } from '@mikro-orm/nestjs';
import { PgliteDriver } from '@mikro-orm/pglite';
import { PostgreSqlDriver } from '@mikro-orm/postgresql';
import { Module, type OnModuleInit } from '@nestjs/common';
import { Counter } from '../shop/counter.entity.js';
import { OrderLine } from '../shop/order-line.entity.js';
import { entities } from './entities.js';
import { seed } from './seed.js';
import { upgrade } from './upgrade.js';

function ormOptions(): Partial<Options> {
  const { DATABASE_URL, DEMO_DATA = '.demo-data' } = process.env;
  const connection = DATABASE_URL
    ? { driver: PostgreSqlDriver, clientUrl: DATABASE_URL }
    : { driver: PgliteDriver, dbName: DEMO_DATA };
  return { ...connection, entities, metadataProvider: ReflectMetadataProvider };
}

/** Connects. On the first start it makes the tables and fills them, and it upgrades those of an earlier version. */
@Module({ imports: [MikroOrmModule.forRootAsync({ useFactory: ormOptions })] })
export class DatabaseModule implements OnModuleInit {
  constructor(private readonly orm: MikroORM) {}

  async onModuleInit(): Promise<void> {
    if ((await this.count(OrderLine)) === undefined) {
      await this.orm.schema.create();
      await seed(this.orm.em.fork());
    } else if (!(await this.count(Counter))) {
      await upgrade(this.orm);
    }
  }

  /** Undefined where the table is missing. */
  private async count(entity: EntityName): Promise<number | undefined> {
    try {
      return await this.orm.em.fork().count(entity);
    } catch (error) {
      if (error instanceof TableNotFoundException) return undefined;
      throw error;
    }
  }
}
