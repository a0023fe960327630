-- DropIndex
DROP INDEX "Trial_planHash_idx";

-- DropIndex
DROP INDEX "Batch_searchId_state_idx";

-- AlterTable
ALTER TABLE "FilePart" ADD COLUMN     "usedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP;

-- AlterTable
ALTER TABLE "Sweep" DROP COLUMN "lastLeasedAt",
ADD COLUMN     "networkId" INTEGER,
ADD COLUMN     "priority" TEXT NOT NULL DEFAULT 'normal';

-- AlterTable
ALTER TABLE "Search" ADD COLUMN     "budgetMs" DOUBLE PRECISION,
ADD COLUMN     "maxError" DOUBLE PRECISION,
ADD COLUMN     "opening" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "probeMs" JSON DEFAULT '{}',
ADD COLUMN     "profile" JSON,
ADD COLUMN     "wrong" INTEGER NOT NULL DEFAULT 0;

-- AlterTable
ALTER TABLE "Trial" ADD COLUMN     "energyMj" DOUBLE PRECISION,
ADD COLUMN     "error" DOUBLE PRECISION,
ADD COLUMN     "predictedMs" DOUBLE PRECISION,
ADD COLUMN     "workspace" DOUBLE PRECISION;

-- AlterTable
ALTER TABLE "Batch" ADD COLUMN     "closedAt" TIMESTAMPTZ(3),
ADD COLUMN     "leasedAt" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "Finalist" ADD COLUMN     "energyMj" DOUBLE PRECISION;

-- CreateTable
CREATE TABLE "Probe" (
    "modelId" TEXT NOT NULL,
    "planHash" TEXT NOT NULL,
    "timeMs" DOUBLE PRECISION NOT NULL,
    "measuredAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Probe_pkey" PRIMARY KEY ("modelId","planHash")
);

-- CreateTable
CREATE TABLE "ProbeReport" (
    "modelId" TEXT NOT NULL,
    "probe" TEXT NOT NULL,
    "report" JSON NOT NULL,
    "measuredAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ProbeReport_pkey" PRIMARY KEY ("modelId","probe")
);

-- CreateTable
CREATE TABLE "Network" (
    "id" SERIAL NOT NULL,
    "name" TEXT NOT NULL,
    "layers" JSON NOT NULL,
    "skipped" JSON NOT NULL,
    "budget" JSON NOT NULL,
    "createdBy" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Network_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "Sweep_networkId_idx" ON "Sweep"("networkId");

-- CreateIndex
CREATE INDEX "Trial_planHash_searchId_idx" ON "Trial"("planHash", "searchId");

-- CreateIndex
CREATE INDEX "Batch_searchId_state_closedAt_idx" ON "Batch"("searchId", "state", "closedAt");

-- AddForeignKey
ALTER TABLE "Probe" ADD CONSTRAINT "Probe_modelId_fkey" FOREIGN KEY ("modelId") REFERENCES "DeviceModel"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ProbeReport" ADD CONSTRAINT "ProbeReport_modelId_fkey" FOREIGN KEY ("modelId") REFERENCES "DeviceModel"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Sweep" ADD CONSTRAINT "Sweep_networkId_fkey" FOREIGN KEY ("networkId") REFERENCES "Network"("id") ON DELETE SET NULL ON UPDATE CASCADE;
