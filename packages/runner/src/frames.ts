// Kernels and drivers print to stdout too. These bytes are no valid text, so they mark where a frame starts.
const magic = Buffer.from([0xff, 0x00, 0x54, 0x46, 0x52, 0x4d, 0x01, 0xfe]);
const prefixBytes = magic.length + 8;

export interface Frame {
  /** JSON. */
  header: string;
  payload: Buffer;
}

/** The magic bytes, the lengths of header and payload (32 bits, little-endian), the header, the payload. */
export function encodeFrame(message: unknown, payload: Uint8Array = new Uint8Array()): Uint8Array[] {
  const header = Buffer.from(JSON.stringify(message));
  const lengths = Buffer.alloc(8);
  lengths.writeUInt32LE(header.length, 0);
  lengths.writeUInt32LE(payload.length, 4);
  const start = Buffer.concat([magic, lengths, header]);
  return payload.length === 0 ? [start] : [start, payload];
}

/** Returns a function to feed with a stream's chunks. Bytes between frames go to `onNoise`. */
export function frameReader(onFrame: (frame: Frame) => void, onNoise: (bytes: Buffer) => void) {
  let chunks: Buffer[] = [];
  let held = 0;
  let needed = 1;
  return (chunk: Buffer): void => {
    chunks.push(chunk);
    held += chunk.length;
    if (held < needed) return;
    let rest = Buffer.concat(chunks);
    for (;;) {
      const start = possibleStart(rest);
      if (start > 0) onNoise(rest.subarray(0, start));
      rest = rest.subarray(start);
      needed = rest.length + 1;
      if (rest.length < prefixBytes) break;
      const headerEnd = prefixBytes + rest.readUInt32LE(magic.length);
      needed = headerEnd + rest.readUInt32LE(magic.length + 4);
      if (rest.length < needed) break;
      onFrame({
        header: rest.toString('utf8', prefixBytes, headerEnd),
        payload: rest.subarray(headerEnd, needed),
      });
      rest = rest.subarray(needed);
    }
    chunks = rest.length === 0 ? [] : [rest];
    held = rest.length;
  };
}

/** Where the magic bytes start, even if the end of `bytes` cuts them off; else that end. */
function possibleStart(bytes: Buffer): number {
  const whole = bytes.indexOf(magic);
  if (whole >= 0) return whole;
  let start = Math.max(0, bytes.length - magic.length + 1);
  while (!bytes.subarray(start).equals(magic.subarray(0, bytes.length - start))) start++;
  return start;
}
