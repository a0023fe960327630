export { decodeText } from './text.ts';
