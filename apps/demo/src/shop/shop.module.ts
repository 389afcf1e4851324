import { Module } from '@nestjs/common';
import { CheckoutOperation } from './checkout.operation.js';
import { OrderNumberListener } from './order-number.listener.js';
import { RestockListener } from './restock.listener.js';

@Module({ providers: [CheckoutOperation, OrderNumberListener, RestockListener] })
export class ShopModule {}
