import { InputError } from '@tunefarm/plan';

/** The coordinator cannot start. The message says why, and what to do. */
export class StartError extends Error {
  override name = 'StartError';
}

export class NotFoundError extends InputError {
  override name = 'NotFoundError';
}

/** A URL without its password, for messages. */
export function withoutPassword(url: string): string {
  return url.replace(/\/\/([^:/@]*):.*@/, '//$1@').replace(/password=[^&]*/, 'password=');
}
