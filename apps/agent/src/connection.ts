import { createTRPCClient, httpLink, type TRPCClient, TRPCClientError } from '@trpc/client';
import type { AppRouter } from '@tunefarm/coordinator';
import { InputError, messageOf } from '@tunefarm/plan';

/** The coordinator answered, and said no. Asking again will not help. */
export class RefusedError extends Error {
  override name = 'RefusedError';
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** There was no answer, or the coordinator itself failed. Asking again may help. */
export class UnreachableError extends Error {
  override name = 'UnreachableError';
}

export interface Connection {
  url: string;
  /** Calls the API. Fails with a RefusedError or an UnreachableError. */
  call<T>(request: (api: TRPCClient<AppRouter>) => Promise<T>): Promise<T>;
  /** For the routes that carry files. */
  request(path: string, init?: RequestInit): Promise<Response>;
}

export function connect(address: string, token: string): Connection {
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) {
    throw new InputError(`"${address}" is not a farm's address. It looks like http://host:7411.`);
  }
  if (!/^[\x21-\x7e]+$/.test(token))
    throw new InputError('The token is empty, or has characters that no token has.');
  const { origin, pathname } = new URL(address);
  const url = `${origin}${pathname.replace(/\/+$/, '')}`;
  const headers = { authorization: `Bearer ${token}` };
  const api = createTRPCClient<AppRouter>({
    links: [httpLink({ url: `${url}/trpc`, headers, methodOverride: 'POST' })],
  });

  function failure(message: string, status?: number): Error {
    if (status !== undefined && status < 500 && status !== 408 && status !== 429)
      return new RefusedError(message, status);
    return new UnreachableError(
      status ? `The farm at ${url} failed: ${message}` : `Cannot reach a farm at ${url}: ${message}`,
    );
  }

  return {
    url,
    async call(request) {
      try {
        return await request(api);
      } catch (error) {
        if (!(error instanceof TRPCClientError)) throw error;
        const response = error.meta?.response as Response | undefined;
        if (error.data) throw failure(error.message, error.data.httpStatus);
        if (response && !response.ok)
          throw failure(`${url} answered ${response.status} ${response.statusText}.`, response.status);
        throw failure(deepestMessage(error));
      }
    },
    async request(path, init) {
      const response = await fetch(`${url}${path}`, {
        ...init,
        headers: { ...headers, ...init?.headers },
      }).catch((error) => {
        throw failure(deepestMessage(error));
      });
      if (response.ok) return response;
      const body = (await response.json().catch(() => null)) as { message?: string } | null;
      throw failure(body?.message ?? response.statusText, response.status);
    },
  };
}

// fetch says only "fetch failed", and keeps the reason in its cause.
function deepestMessage(error: unknown): string {
  if (error instanceof AggregateError) return deepestMessage(error.errors[0]);
  return error instanceof Error && error.cause ? deepestMessage(error.cause) : messageOf(error);
}
