-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateTable
CREATE TABLE "Setting" (
    "name" TEXT NOT NULL,
    "value" TEXT NOT NULL,

    CONSTRAINT "Setting_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "Token" (
    "id" SERIAL NOT NULL,
    "name" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expiresAt" TIMESTAMPTZ(3),
    "revokedAt" TIMESTAMPTZ(3),
    "lastUsedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Token_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "FilePart" (
    "hash" TEXT NOT NULL,
    "part" INTEGER NOT NULL,
    "bytes" BYTEA NOT NULL,

    CONSTRAINT "FilePart_pkey" PRIMARY KEY ("hash","part")
);

-- CreateTable
CREATE TABLE "DeviceModel" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "info" JSON NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "DeviceModel_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Device" (
    "id" SERIAL NOT NULL,
    "agentHash" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "modelId" TEXT NOT NULL,
    "tokenId" INTEGER NOT NULL,
    "host" TEXT NOT NULL,
    "labels" JSONB NOT NULL,
    "state" TEXT NOT NULL DEFAULT 'active',
    "sensors" JSONB NOT NULL DEFAULT '{}',
    "waitReason" TEXT,
    "enrolledAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "lastSeenAt" TIMESTAMPTZ(3),
    "lastAskedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Device_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Sweep" (
    "id" SERIAL NOT NULL,
    "kernel" TEXT NOT NULL,
    "operation" TEXT NOT NULL,
    "spec" JSON,
    "sourceHash" TEXT,
    "settings" JSON NOT NULL,
    "state" TEXT NOT NULL DEFAULT 'running',
    "warnings" TEXT[],
    "createdBy" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "pausedAt" TIMESTAMPTZ(3),
    "lastLeasedAt" TIMESTAMPTZ(3),
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Sweep_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Search" (
    "id" SERIAL NOT NULL,
    "sweepId" INTEGER NOT NULL,
    "modelId" TEXT NOT NULL,
    "problem" JSON NOT NULL,
    "problemHash" TEXT NOT NULL,
    "flops" DOUBLE PRECISION,
    "workload" JSON,
    "workloadHash" TEXT,
    "verified" BOOLEAN NOT NULL,
    "spaces" JSON NOT NULL,
    "sources" JSON NOT NULL DEFAULT '[]',
    "state" TEXT NOT NULL DEFAULT 'searching',
    "message" TEXT,
    "target" DOUBLE PRECISION NOT NULL,
    "runMs" DOUBLE PRECISION NOT NULL,
    "asks" INTEGER NOT NULL DEFAULT 0,
    "results" INTEGER NOT NULL DEFAULT 0,
    "bestMs" DOUBLE PRECISION,
    "startedAt" TIMESTAMPTZ(3),
    "deadlineAt" TIMESTAMPTZ(3),
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Search_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Trial" (
    "id" SERIAL NOT NULL,
    "searchId" INTEGER NOT NULL,
    "askOrder" INTEGER NOT NULL,
    "resultOrder" INTEGER,
    "family" TEXT NOT NULL,
    "config" JSONB NOT NULL,
    "point" INTEGER[],
    "configHash" TEXT NOT NULL,
    "planHash" TEXT,
    "outcome" TEXT,
    "timeMs" DOUBLE PRECISION,
    "drift" DOUBLE PRECISION NOT NULL DEFAULT 1,
    "deviceId" INTEGER,
    "reusedFromId" INTEGER,
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Trial_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "TrialDetail" (
    "trialId" INTEGER NOT NULL,
    "plan" JSON,
    "result" JSON,

    CONSTRAINT "TrialDetail_pkey" PRIMARY KEY ("trialId")
);

-- CreateTable
CREATE TABLE "Batch" (
    "id" SERIAL NOT NULL,
    "searchId" INTEGER NOT NULL,
    "kind" TEXT NOT NULL,
    "trialIds" INTEGER[],
    "state" TEXT NOT NULL DEFAULT 'queued',
    "deviceId" INTEGER,
    "jobId" TEXT,
    "losses" INTEGER NOT NULL DEFAULT 0,
    "touchedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Batch_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Finalist" (
    "trialId" INTEGER NOT NULL,
    "searchId" INTEGER NOT NULL,
    "deviceId" INTEGER NOT NULL,
    "rank" INTEGER NOT NULL,
    "timeMs" DOUBLE PRECISION NOT NULL,
    "lowMs" DOUBLE PRECISION NOT NULL,
    "highMs" DOUBLE PRECISION NOT NULL,
    "ratio" DOUBLE PRECISION NOT NULL,
    "tied" BOOLEAN NOT NULL,
    "isDefault" BOOLEAN NOT NULL,
    "result" JSON NOT NULL,

    CONSTRAINT "Finalist_pkey" PRIMARY KEY ("trialId")
);

-- CreateTable
CREATE TABLE "Bundle" (
    "name" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "fileHash" TEXT NOT NULL,
    "sweepIds" INTEGER[],
    "summary" JSON NOT NULL,
    "createdBy" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Bundle_pkey" PRIMARY KEY ("name","version")
);

-- CreateIndex
CREATE UNIQUE INDEX "Token_hash_key" ON "Token"("hash");

-- CreateIndex
CREATE INDEX "Device_modelId_idx" ON "Device"("modelId");

-- CreateIndex
CREATE UNIQUE INDEX "Device_agentHash_key_key" ON "Device"("agentHash", "key");

-- CreateIndex
CREATE INDEX "Sweep_state_idx" ON "Sweep"("state");

-- CreateIndex
CREATE INDEX "Sweep_operation_idx" ON "Sweep"("operation");

-- CreateIndex
CREATE INDEX "Search_modelId_state_idx" ON "Search"("modelId", "state");

-- CreateIndex
CREATE INDEX "Search_workloadHash_idx" ON "Search"("workloadHash");

-- CreateIndex
CREATE UNIQUE INDEX "Search_sweepId_modelId_problemHash_key" ON "Search"("sweepId", "modelId", "problemHash");

-- CreateIndex
CREATE INDEX "Trial_searchId_resultOrder_idx" ON "Trial"("searchId", "resultOrder");

-- CreateIndex
CREATE INDEX "Trial_searchId_outcome_reusedFromId_idx" ON "Trial"("searchId", "outcome", "reusedFromId");

-- CreateIndex
CREATE INDEX "Trial_planHash_idx" ON "Trial"("planHash");

-- CreateIndex
CREATE UNIQUE INDEX "Trial_searchId_configHash_key" ON "Trial"("searchId", "configHash");

-- CreateIndex
CREATE INDEX "Batch_searchId_state_idx" ON "Batch"("searchId", "state");

-- CreateIndex
CREATE INDEX "Batch_state_deviceId_idx" ON "Batch"("state", "deviceId");

-- CreateIndex
CREATE INDEX "Finalist_searchId_rank_idx" ON "Finalist"("searchId", "rank");

-- AddForeignKey
ALTER TABLE "Device" ADD CONSTRAINT "Device_modelId_fkey" FOREIGN KEY ("modelId") REFERENCES "DeviceModel"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Search" ADD CONSTRAINT "Search_sweepId_fkey" FOREIGN KEY ("sweepId") REFERENCES "Sweep"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Search" ADD CONSTRAINT "Search_modelId_fkey" FOREIGN KEY ("modelId") REFERENCES "DeviceModel"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Trial" ADD CONSTRAINT "Trial_searchId_fkey" FOREIGN KEY ("searchId") REFERENCES "Search"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "TrialDetail" ADD CONSTRAINT "TrialDetail_trialId_fkey" FOREIGN KEY ("trialId") REFERENCES "Trial"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Batch" ADD CONSTRAINT "Batch_searchId_fkey" FOREIGN KEY ("searchId") REFERENCES "Search"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Finalist" ADD CONSTRAINT "Finalist_trialId_fkey" FOREIGN KEY ("trialId") REFERENCES "Trial"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Finalist" ADD CONSTRAINT "Finalist_searchId_fkey" FOREIGN KEY ("searchId") REFERENCES "Search"("id") ON DELETE CASCADE ON UPDATE CASCADE;
