import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeFrame, frameReader } from './frames.ts';

test('frames come out whole, whatever is printed between them and however the stream is cut', () => {
  const startOfMagic = fc.nat(7).map((length) => encodeFrame({})[0].subarray(0, length));
  const part = fc.record({
    noise: fc.oneof(fc.uint8Array(), startOfMagic),
    text: fc.string({ unit: 'grapheme' }),
    payload: fc.uint8Array(),
  });
  const property = fc.property(fc.array(part), fc.integer({ min: 1, max: 50 }), (parts, chunkBytes) => {
    const stream = Buffer.concat(
      parts.flatMap(({ noise, text, payload }) => [noise, ...encodeFrame({ text }, payload)]),
    );
    const frames = [];
    const skipped = [];
    const feed = frameReader(
      (frame) => frames.push(frame),
      (bytes) => skipped.push(bytes),
    );
    for (let at = 0; at < stream.length; at += chunkBytes) feed(stream.subarray(at, at + chunkBytes));
    expect(frames.map(({ header, payload }) => [JSON.parse(header).text, [...payload]])).toEqual(
      parts.map(({ text, payload }) => [text, [...payload]]),
    );
    expect(Buffer.concat(skipped)).toEqual(Buffer.concat(parts.map(({ noise }) => noise)));
  });
  fc.assert(property, { seed: 1 });
});

test('a payload may hold what looks like a frame', () => {
  const inner = encodeFrame({ inner: true })[0];
  const frames = [];
  frameReader(
    (frame) => frames.push(frame),
    () => {},
  )(Buffer.concat(encodeFrame({}, inner)));
  expect(frames).toEqual([{ header: '{}', payload: inner }]);
});
