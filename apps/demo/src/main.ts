import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';

const app = await NestFactory.create(AppModule, { logger: ['warn', 'error', 'fatal'] });
app.enableShutdownHooks();
await app.listen(process.env.PORT ?? 3000, '127.0.0.1');

const url = await app.getUrl();
const body = JSON.stringify({ code: 'Product sort price desc limit 3 { name, price, category.name }' });
console.log(`The demo is at ${url}. Open it in a browser, or try:

  curl ${url}/fc/query -H 'Content-Type: application/json' -d '${body}'
`);
