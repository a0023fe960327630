import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import { InputError, messageOf } from '@tunefarm/plan';

const pemBlock = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** PEM or DER, as PEM. */
function readCertificates(path: string): string[] {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(
      `Cannot read the certificate ${path}: ${messageOf(error).replace(/, \w+ '.*/, '')}.`,
    );
  }
  // Without its zero bytes, PEM that Windows has saved as UTF-16 is plain PEM.
  const text = bytes
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/\s*[\r\n]\s*/g, '\n');
  try {
    return (text.match(pemBlock) ?? [bytes]).map((block) => new X509Certificate(block).toString());
  } catch {
    throw new InputError(`${path} holds no certificate. One starts with "-----BEGIN CERTIFICATE-----".`);
  }
}

/** A fetch that trusts the certificates in this file, beside the usual ones. */
export function fetchTrusting(path: string): typeof fetch {
  const ca = [...rootCertificates, ...readCertificates(path)];
  // Node's own fetch takes no certificates. Loaded only here, because it slows a command's start.
  const loading = import('undici').then(({ default: undici }) => ({
    send: undici.fetch as unknown as (input: unknown, init: unknown) => Promise<Response>,
    dispatcher: new undici.Agent({ connect: { ca } }),
  }));
  return async (input, init) => {
    const { send, dispatcher } = await loading;
    return send(input, { ...init, dispatcher });
  };
}

/** What to do about an error of TLS with this code; null for any other. */
export function certificateAdvice(code: string): string | null {
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return 'Use a name that the certificate lists';
  if (code === 'CERT_HAS_EXPIRED' || code === 'CERT_NOT_YET_VALID')
    return "Renew it, or set this machine's clock";
  if (/CERT|UNABLE_TO_VERIFY|INVALID_CA/.test(code))
    return 'To trust a private one, give its file as --ca or TUNEFARM_CA';
  return null;
}
