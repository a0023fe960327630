import { Counter, Gauge, Histogram, Registry } from 'prom-client';

/** What Prometheus reads. Counters are this coordinator's own; gauges are the whole farm's. */
export function createMetrics() {
  const registry = new Registry();
  const named = <Label extends string>(name: string, help: string, ...labelNames: Label[]) => ({
    name: `tunefarm_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  return {
    registry,
    reports: new Counter(named('trials_reported_total', 'Results that agents reported', 'outcome')),
    leases: new Counter(named('leases_granted_total', 'Batches that devices were given', 'kind')),
    lostLeases: new Counter(named('leases_lost_total', 'Leases that ended with their agent gone')),
    requests: new Histogram({
      ...named('request_seconds', 'Time to answer, the wait of long polls included', 'route', 'status'),
      buckets: [0.005, 0.025, 0.1, 0.25, 1, 5, 15],
    }),
    devices: new Gauge(named('devices', 'Devices', 'status')),
    sweeps: new Gauge(named('sweeps', 'Sweeps', 'state')),
    batches: new Gauge(named('batches', 'Batches of running sweeps', 'state')),
    memory: new Gauge(named('resident_memory_bytes', 'Memory of the process that holds the coordinator')),
  };
}

export type Metrics = ReturnType<typeof createMetrics>;
