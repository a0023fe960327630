export { type AgentOptions, runAgent } from './agent.ts';
export { CertificateError, type Connection, connect, RefusedError, UnreachableError } from './connection.ts';
export { type MeterOptions, openMeter, openMeters } from './measure/meter.ts';
export { type Batch, type Meter, WorkloadError } from './measure/types.ts';
export { readSensors } from './sensors.ts';
