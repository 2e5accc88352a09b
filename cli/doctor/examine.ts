import { describeError } from "../../config/errors";
import { resolveIdentity } from "../../config/identity";
import { loadConfig } from "../../config/load";
import type { Config } from "../../config/schema";
import { holdingProcess } from "../../schema/engine/connection";
import { hasEngineFiles } from "../find-store";
import { checkRedis, checkSpool, checkStore } from "./check-delivery";
import { checkLibraries } from "./check-libraries";
import { checkPm2 } from "./check-pm2";
import { checkProcesses, explainSilence } from "./check-recording";
import { checkRuntime } from "./check-runtime";
import { checkConfig, checkManifest, checkProxy } from "./check-settings";
import type { Finding } from "./finding";
import { Project } from "./project";
import { currentReports, waitingReports } from "./reports";
import { readStored, type ServiceRecord, type Stored } from "./stored";

const NO_STORE: Stored = { schemaVersion: 0, services: [], records: [] };

const asError = (error: unknown): Error => new Error(describeError(error));

function tryConfig(): Config | Error {
  try {
    return loadConfig();
  } catch (error) {
    return asError(error);
  }
}

/** The services that have recorded, from the store and from what still waits for it. */
async function readRecords(
  config: Config,
  only: string | undefined,
): Promise<[Stored | Error, ServiceRecord[]]> {
  // The spool comes first, so that a report on its way is found in one of the two.
  const waiting = (await waitingReports(config.dir).catch(() => [])).filter(
    ({ service }) => only === undefined || service === only,
  );
  const { clickhouseUrl, clickhouseReaderUrl, cluster, dir } = config;
  const stored =
    clickhouseUrl || clickhouseReaderUrl || cluster || hasEngineFiles(dir)
      ? await readStored(config, (services) => (only === undefined ? services : [only])).catch(asError)
      : NO_STORE;
  const known = stored instanceof Error ? [] : stored.records;
  const records = [...new Set([...known, ...waiting].map(({ service }) => service))].map((service) => {
    const { traffic, reports = [] } = known.find((record) => record.service === service) ?? {};
    const all = [...reports, ...waiting.filter((report) => report.service === service)];
    return { service, traffic, reports: currentReports(all) };
  });
  return [stored, records.filter(({ traffic, reports }) => traffic || reports.length > 0)];
}

async function examineWith(config: Config, project: Project, named: string | undefined): Promise<Finding[]> {
  const { service } = resolveIdentity(config);
  // All that is in an embedded store was recorded here, under whatever name.
  const only = named ?? (config.clickhouseUrl && project.manifest ? service : undefined);
  const [stored, records] = await readRecords(config, only);
  const isUp = !(stored instanceof Error);
  const own = records.find((record) => record.service === service) ?? records[0];
  const hasRecorded = records.length > 0;
  const mayTell =
    isUp && config.storage && !(config.redisUrl && !config.redis.drain && !config.clickhouseUrl);
  const runtime = checkRuntime(project, records);
  const silence: Finding = mayTell
    ? explainSilence(project, config, named ?? service, stored.services)
    : { area: "recording", name: "requests", status: "unknown", detail: "there is no store to ask" };
  const pm2 = checkPm2(project, hasRecorded || !mayTell);
  // The usual way to start the app would not help.
  if ([...runtime, ...pm2].some(({ fix }) => fix)) silence.fix = undefined;

  return [
    ...runtime,
    ...(hasRecorded ? records : [{ service, reports: [] }]).flatMap((record) =>
      checkLibraries(record, project, !own || record === own, config.recorders),
    ),
    ...(hasRecorded ? records.map(checkProcesses) : [silence]),
    ...pm2,
    ...checkManifest(project),
    ...checkConfig(config),
    ...(config.storage
      ? [
          checkStore(config, stored, project),
          ...(await checkSpool(config, isUp, project)),
          ...(await checkRedis(config, project)),
        ]
      : []),
    ...checkProxy(config, records),
  ];
}

/** `service` is the one to ask about, in place of the project's. */
export async function examine(service: string | undefined): Promise<Finding[]> {
  const project = new Project(process.cwd());
  const config = tryConfig();
  if (!(config instanceof Error)) return holdingProcess(examineWith(config, project, service));
  return [
    ...checkRuntime(project, []),
    ...checkLibraries({ service: "", reports: [] }, project, true),
    ...checkPm2(project, true),
    ...checkManifest(project),
    ...checkConfig(config),
  ];
}
