import { createTRPCClient, httpLink, type TRPCClient, TRPCClientError } from '@trpc/client';
import type { AppRouter } from '@tunefarm/coordinator';
import { InputError, messageOf } from '@tunefarm/plan';
import { certificateAdvice, fetchTrusting } from './trust.ts';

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
  constructor(
    message: string,
    /** The request never left, so that even one that must not be repeated may go elsewhere. */
    readonly unsent = false,
  ) {
    super(message);
  }
}

/** Something answers, but cannot prove that it is the farm. */
export class CertificateError extends UnreachableError {
  override name = 'CertificateError';
}

export type Api = TRPCClient<AppRouter>;

export interface Connection {
  /** Of the coordinator that is in use. */
  readonly url: string;
  /** Of all the farm's coordinators. */
  urls: string[];
  /** Calls the API. Fails with a RefusedError or an UnreachableError. */
  call<T>(request: (api: Api) => Promise<T>): Promise<T>;
  /** For the routes that carry files. */
  request(path: string, init?: RequestInit): Promise<Response>;
}

type Coordinator = Omit<Connection, 'urls'>;

const neverConnected = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$/;

/**
 * `addresses` are those of one farm's coordinators, as a list or with commas. It stays with one until that
 * fails. `ca` is a file of further certificates to trust.
 */
export function connect(
  addresses: string | string[],
  token: string,
  ca = process.env.TUNEFARM_CA,
): Connection {
  const urls = [...new Set([addresses].flat().join().split(',').map(farmUrl))];
  if (!/^[\x21-\x7e]+$/.test(token))
    throw new InputError('The token is empty, or has characters that no token has.');
  const send = ca ? fetchTrusting(ca) : fetch;
  const coordinators = urls.map((url) => coordinatorAt(url, token, send));
  let current = 0;

  async function withAny<T>(action: (coordinator: Coordinator) => Promise<T>): Promise<T> {
    const failures: UnreachableError[] = [];
    for (let index = current; failures.length < urls.length; index = (index + 1) % urls.length) {
      try {
        return await action(coordinators[index]!);
      } catch (error) {
        if (!(error instanceof UnreachableError)) throw error;
        // Requests that fail together must move on only once.
        if (current === index) current = (index + 1) % urls.length;
        if (!error.unsent) throw error;
        failures.push(error);
      }
    }
    const error = failures.find((failure) => failure instanceof CertificateError) ?? failures[0]!;
    error.message = failures.map(({ message }) => message).join('. ');
    throw error;
  }

  return {
    get url() {
      return urls[current]!;
    },
    urls,
    call: (request) => withAny((coordinator) => coordinator.call(request)),
    request: (path, init) => withAny((coordinator) => coordinator.request(path, init)),
  };
}

function farmUrl(text: string): string {
  const address = text.trim();
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) {
    throw new InputError(`"${address}" is not a farm's address. It looks like http://host:7411.`);
  }
  const { origin, pathname } = new URL(address);
  return `${origin}${pathname.replace(/\/+$/, '')}`;
}

function coordinatorAt(url: string, token: string, send: typeof fetch): Coordinator {
  // The farm's interim answers keep fetch from giving up on a long request.
  const headers = { authorization: `Bearer ${token}`, prefer: 'processing' };
  const api = createTRPCClient<AppRouter>({
    links: [httpLink({ url: `${url}/trpc`, headers, methodOverride: 'POST', fetch: send })],
  });

  function answered(message: string, status: number): Error {
    if (status < 500 && status !== 408 && status !== 429) return new RefusedError(message, status);
    return new UnreachableError(`The farm at ${url} failed: ${message}`);
  }

  function unanswered(error: unknown): Error {
    const cause = deepestCause(error) as NodeJS.ErrnoException;
    const code = String(cause?.code);
    const advice = certificateAdvice(code);
    if (advice) {
      const message = `The farm at ${url} answers, but its certificate is not trusted: ${messageOf(cause)}`;
      return new CertificateError(`${message}. ${advice}`, true);
    }
    // A server that expects TLS drops a plain request without a word.
    const mayWantTls = code === 'UND_ERR_SOCKET' && url.startsWith('http:');
    const reason =
      code === 'ERR_SSL_WRONG_VERSION_NUMBER'
        ? 'it does not speak TLS, so try http://'
        : `${messageOf(cause)}${mayWantTls ? '. If it serves TLS, try https://' : ''}`;
    const unsent = cause?.syscall === 'connect' || neverConnected.test(code);
    return new UnreachableError(`Cannot reach a farm at ${url}: ${reason}`, unsent);
  }

  return {
    url,
    async call(request) {
      try {
        return await request(api);
      } catch (error) {
        if (!(error instanceof TRPCClientError)) throw error;
        const response = error.meta?.response as Response | undefined;
        if (error.data) throw answered(error.message, error.data.httpStatus);
        if (response && !response.ok)
          throw answered(`${url} answered ${response.status} ${response.statusText}.`, response.status);
        throw unanswered(error);
      }
    },
    async request(path, init) {
      const response = await send(`${url}${path}`, {
        ...init,
        headers: { ...headers, ...init?.headers },
      }).catch((error) => {
        throw unanswered(error);
      });
      if (response.ok) return response;
      const body = (await response.json().catch(() => null)) as { message?: string } | null;
      throw answered(body?.message ?? response.statusText, response.status);
    },
  };
}

// fetch says only "fetch failed", and keeps the reason in its cause.
function deepestCause(error: unknown): unknown {
  if (error instanceof AggregateError) return deepestCause(error.errors[0]);
  return error instanceof Error && error.cause ? deepestCause(error.cause) : error;
}
