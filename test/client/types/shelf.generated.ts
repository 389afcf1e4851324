// Types in the form that `fatcoach generate` writes, for a small library of books.
import type { SortKey, Where } from 'fatcoach/client';

interface BookData {
  title: string;
  pages?: number | null;
  price?: string | number;
  author: number;
  tags?: readonly string[];
}

declare module 'fatcoach/client' {
  interface QueryTexts {
    'Book { title }': { args: Record<never, never>; result: { '@id': number; title: string }[] };
    'Book @id == ?id { title }': { args: { id: number }; result: { '@id': number; title: string } | null };
    'Book | ?where | sort ?order { @id }': {
      args: { where: Where<'Book'>; order: readonly SortKey<'Book'>[] };
      result: { '@id': number }[];
    };
    'Book limit ?size after ?cursor with cursors { @id }': {
      args: { size: number; cursor: string | null };
      result: { items: { '@id': number }[]; next: string | null; prev: string | null };
    };
    'Book { titel }': { error: 'Book has no field "titel".' };
  }
  interface DeleteTexts {
    'Book @id == ?id': { args: { id: number }; result: { '@id': number } };
  }
  interface RunTexts {
    'delete Book @id == ?id': { args: { id: number }; result: [{ '@id': number }] };
  }
  interface Operations {
    longest: { args: { top: number }; result: [{ '@id': number }[]] };
  }
  interface Entities {
    Author: {
      id: number;
      fields: { name: string; biography: string | null };
      star: 'name';
      operands: { name: string; biography: string };
      relations: {
        books: { entity: 'Book'; role: 'linked'; many: true; nullable: false };
        mentor: { entity: 'Author'; role: 'linked'; many: false; nullable: true };
      };
      create: { name: string };
      update: { name?: string };
    };
    Book: {
      id: number;
      fields: { title: string; pages: number | null; price: string };
      star: 'title' | 'pages' | 'price';
      operands: { title: string; pages: number; price: string | number };
      relations: {
        author: { entity: 'Author'; role: 'linked'; many: false; nullable: false };
        tags: { entity: 'Tag'; role: 'linked'; many: true; nullable: false };
        chapters: { entity: 'Chapter'; role: 'owned'; many: true; nullable: false };
      };
      create: BookData;
      update: Partial<BookData>;
    };
    Chapter: {
      id: number;
      fields: { heading: string };
      star: 'heading';
      operands: { heading: string };
      relations: { '@parent': { entity: 'Book'; role: 'parent'; many: false; nullable: false } };
      create: { '@parent': number; heading: string };
      update: { heading?: string };
    };
    Tag: {
      id: string;
      fields: Record<never, never>;
      star: never;
      operands: Record<never, never>;
      relations: Record<never, never>;
      create: { '@id': string };
      update: Record<never, never>;
    };
  }
}
