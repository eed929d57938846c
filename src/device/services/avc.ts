import type { Connector } from "../avc/connector.ts";
import type { Agreement, Job } from "../avc/records.ts";
import { Result } from "../ipc/marshal.ts";
import {
  type Client,
  type Functions,
  References,
  type Reply,
  type Service,
  type Undo,
} from "../ipc/service.ts";

const MOST_POLLING_MINUTES = 525_600;
const MOST_RETRY_MINUTES = 20_160;
const RETRY_TIMERS = 8;
const HTTP_OK = 200;
const HTTP_STATUS_INVALID = 0xffff;
/** AirVantage's own, and the one that stands for any server. */
const SERVER_IDS: readonly number[] = [1, 0xffff];

const UPDATE_TYPES: Readonly<Partial<Record<Job["kind"], string>>> = {
  system: "FRAMEWORK_UPDATE",
  app: "APPLICATION_UPDATE",
  uninstall: "APPLICATION_UPDATE",
};

export function avcService(connector: Connector): Service {
  return {
    file: "airVantage/le_avc.api",
    connect: (client) => ({ ...controlFunctions(connector, client), ...settingFunctions(connector) }),
  };
}

function controlFunctions(connector: Connector, client: Client): Functions {
  const { session } = connector;
  connector.noteClient();
  const blocks = new References<() => void>();
  client.onClose(() => {
    for (const release of blocks.takeAll()) release();
  });
  const resultOf = (isDone: boolean): number => (isDone ? Result.OK : Result.FAULT);
  const answer = (value: string | undefined): Reply => (value ? [Result.OK, value] : Result.FAULT);

  return {
    AddStatusEventHandler: (handler: (status: string, totalBytes: number, percent: number) => void): Undo => {
      return connector.listen(({ status, size = -1, percent = -1 }) => handler(status, size, percent));
    },
    AddSessionRequestEventHandler: (handler: (request: string) => void): Undo => {
      return connector.sessionRequests.add((request) => handler(`SESSION_${request.toUpperCase()}`));
    },
    StartSession: () => (session.open("app") ? Result.OK : Result.DUPLICATE),
    StopSession: () => (session.close() ? Result.OK : Result.DUPLICATE),
    IsSessionStarted: (server: number) => session.isOpen && SERVER_IDS.includes(server),
    DeferConnect: (minutes: number) => resultOf(connector.defer("connection", minutes)),
    AcceptDownload: () => resultOf(connector.accept("download")),
    DeferDownload: (minutes: number) => resultOf(connector.defer("download", minutes)),
    AcceptInstall: () => resultOf(connector.accept("install")),
    DeferInstall: (minutes: number) => resultOf(connector.defer("install", minutes)),
    AcceptUninstall: () => resultOf(connector.accept("uninstall")),
    DeferUninstall: (minutes: number) => resultOf(connector.defer("uninstall", minutes)),
    AcceptReboot: () => resultOf(connector.accept("reboot")),
    DeferReboot: (minutes: number) => resultOf(connector.defer("reboot", minutes)),
    GetUpdateType: () => answer(connector.job && UPDATE_TYPES[connector.job.kind]),
    GetAppUpdateName: () => answer(connector.job?.app),
    BlockInstall: () => blocks.add(connector.blocks.take()),
    UnblockInstall: (block: number) => blocks.take(block)?.(),
    GetErrorCode: () => `ERR_${connector.error ?? "NONE"}`,
    GetSessionType: () => (session.hasEverOpened ? "DM_SESSION" : "SESSION_INVALID"),
    GetHttpStatus: () => (connector.hasDownloaded ? HTTP_OK : HTTP_STATUS_INVALID),
  };
}

function settingFunctions({ records, session }: Connector): Functions {
  const stepOf = (item: string): Agreement => item.replace("USER_AGREEMENT_", "").toLowerCase() as Agreement;
  return {
    GetPollingTimer: () => [Result.OK, records.content.pollingMinutes],
    SetPollingTimer: (pollingMinutes: number): Reply => {
      if (pollingMinutes > MOST_POLLING_MINUTES) return Result.OUT_OF_RANGE;
      records.save({ pollingMinutes });
      session.startPolling();
      return Result.OK;
    },
    GetRetryTimers: () => [Result.OK, records.content.retryMinutes],
    SetRetryTimers: (retryMinutes: number[]): Reply => {
      if (retryMinutes.length !== RETRY_TIMERS) return Result.FAULT;
      if (retryMinutes.some((minutes) => minutes > MOST_RETRY_MINUTES)) return Result.OUT_OF_RANGE;
      records.save({ retryMinutes });
      return Result.OK;
    },
    GetUserAgreement: (item: string | number): Reply => {
      return typeof item === "string" ? [Result.OK, records.content.agreements[stepOf(item)]] : Result.FAULT;
    },
    SetUserAgreement: (item: string | number, isAsked: boolean): Reply => {
      if (typeof item !== "string") return Result.FAULT;
      records.save({ agreements: { ...records.content.agreements, [stepOf(item)]: isAsked } });
      return Result.OK;
    },
  };
}
