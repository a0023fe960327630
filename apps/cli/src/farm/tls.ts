import { createSecureContext } from 'node:tls';
import { InputError, messageOf } from '@tunefarm/plan';
import { readInput } from '../files.ts';

/** Undefined when neither file is given. */
export function readTlsFiles(certFile?: string, keyFile?: string): { cert: string; key: string } | undefined {
  if (!certFile && !keyFile) return undefined;
  if (!certFile || !keyFile) throw new InputError('TLS needs both --tls-cert and --tls-key.');
  const tls = {
    cert: Buffer.from(readInput(certFile)).toString(),
    key: Buffer.from(readInput(keyFile)).toString(),
  };
  try {
    if (!tls.cert || !tls.key) throw new Error('one of them is empty');
    createSecureContext(tls);
  } catch (error) {
    throw new InputError(
      `${certFile} and ${keyFile} must be a certificate and its key, in PEM: ${messageOf(error)}`,
    );
  }
  return tls;
}
