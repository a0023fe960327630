import { checksumOf } from './checksum.ts';
import { BundleError } from './errors.ts';
import { type Bundle, bundleFormat } from './format.ts';

/** Takes a bundle's file, as bytes, text or parsed JSON, and checks its format and checksum. */
export function readBundle(content: Uint8Array | string | object): Bundle {
  const given = content instanceof ArrayBuffer ? new Uint8Array(content) : content;
  const parsed = typeof given === 'string' || ArrayBuffer.isView(given) ? parse(given) : given;
  const { format, checksum } = (parsed ?? {}) as { format?: unknown; checksum?: unknown };
  if (typeof format === 'number' && format > bundleFormat) {
    throw new BundleError(
      'newer',
      `The bundle has format ${format}, and this reader knows format ${bundleFormat}. Update the reader.`,
    );
  }
  if (format !== bundleFormat || typeof checksum !== 'string') {
    throw new BundleError('damaged', 'This is not a tunefarm bundle: it lacks a format or a checksum.');
  }
  if (!matches(parsed as object, checksum)) {
    throw new BundleError('damaged', 'The bundle is damaged or was edited: its checksum does not match.');
  }
  return parsed as Bundle;
}

function matches(bundle: object, checksum: string): boolean {
  try {
    return checksumOf(bundle) === checksum;
  } catch {
    // It is nested too deeply to be one of ours.
    return false;
  }
}

function parse(content: ArrayBufferView | string): unknown {
  const text = typeof content === 'string' ? content : decode(content);
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch {
    const reason = text.trim().startsWith('{') ? 'its JSON is cut off or broken' : 'it is not JSON';
    throw new BundleError('damaged', `The bundle cannot be read: ${text.trim() ? reason : 'it is empty'}.`);
  }
}

// Windows PowerShell saves redirected output as UTF-16.
function decode({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}
