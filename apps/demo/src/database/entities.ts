import { IdempotencyRecord, RuntimeModelRecord } from 'fatcoach';
import { AuditEntry } from '../audit/audit-entry.entity.js';
import { Address } from '../people/address.entity.js';
import { Country } from '../people/country.entity.js';
import { Permission } from '../people/permission.entity.js';
import { Role } from '../people/role.entity.js';
import { User } from '../people/user.entity.js';
import { Category } from '../shop/category.entity.js';
import { Counter } from '../shop/counter.entity.js';
import { OrderLine } from '../shop/order-line.entity.js';
import { Order } from '../shop/order.entity.js';
import { Product } from '../shop/product.entity.js';
import { Review } from '../shop/review.entity.js';

export const entities = [
  ...[Country, User, Address, Role, Permission],
  ...[Category, Product, Review, Order, OrderLine, Counter],
  AuditEntry,
  IdempotencyRecord,
  RuntimeModelRecord,
];
