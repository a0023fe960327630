import { PbfWriter } from 'pbf';

/** Fields by number. A list repeats its field, and an object is a message. */
function write(fields, writer) {
  for (const [number, values] of Object.entries(fields)) {
    for (const value of [values ?? []].flat()) {
      if (typeof value === 'number') writer.writeVarintField(Number(number), value);
      else if (typeof value === 'string') writer.writeStringField(Number(number), value);
      else if (value instanceof Uint8Array) writer.writeBytesField(Number(number), value);
      else writer.writeMessage(Number(number), write, value);
    }
  }
}

const attribute = ([name, value]) => ({
  1: name,
  [Array.isArray(value) ? 8 : typeof value === 'string' ? 4 : 3]: value,
});
const size = (value) => (typeof value === 'string' ? { 2: value } : { 1: value });

/** Each node is [kind, its output, its inputs with spaces between, attributes]. Weights are given by shape. */
export function writeOnnx({ input, weights = {}, integers = {}, nodes }) {
  const graph = {
    1: nodes.map(([kind, output, inputs, attributes = {}]) => ({
      1: inputs.split(' '),
      2: output,
      4: kind,
      5: Object.entries(attributes).map(attribute),
    })),
    5: [
      ...Object.entries(weights).map(([name, shape]) => ({
        1: shape,
        2: 1,
        8: name,
        9: new Uint8Array(4 * shape.reduce((a, b) => a * b)),
      })),
      ...Object.entries(integers).map(([name, values]) => ({
        1: Array.isArray(values) ? values.length : undefined,
        2: 7,
        8: name,
        7: values,
      })),
    ],
    11: { 1: 'x', 2: { 1: { 1: 1, 2: { 1: input.map(size) } } } },
    12: { 1: nodes.at(-1)[1] },
  };
  const writer = new PbfWriter();
  write({ 1: 8, 7: graph }, writer);
  return writer.finish();
}
