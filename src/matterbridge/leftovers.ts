import type { Report } from './report.js';
import type { Table } from './table.js';

const keysIn = (text: string) => new Set(text.toLowerCase().split(/\s+/));

/** These turn on what Roomspan always does, or tune what it has no need of. */
const NEEDLESS = keysIn(`AutoWebhooks WebhookURL WebhookBindAddress PreserveThreading ShowUserTyping ShowEmbeds
  IgnoreFailureOnStart MessageQueue MessageLength MessageSplit MessageSplitMaxCount MessageClipped MessageFormat
  RejoinDelay JoinDelay PingDelay StripMarkdown UseLocalAvatar EditSuffix NoHomeServerSuffix NickFormatter NicksPerRow
  MediaServerUpload MediaDownloadPath Debug DebugLevel`);

const HINTS = new Map(
  Object.entries({
    MediaServerDownload: 'Roomspan serves files itself, at server.public_url',
    MediaDownloadSize: 'media.max_file is the limit here, 100MB by default',
    LogFile: 'Roomspan logs to standard error',
    UseInsecureURL: 'files are uploaded, or linked without the token',
    Charset: 'Roomspan writes UTF-8, and also reads Windows-1252',
  }).map(([key, hint]) => [key.toLowerCase(), hint]),
);

/** Lists each key that has an effect in matterbridge, and that the conversion has not asked for. */
export function reportLeftovers(table: Table, report: Report, where = table.path): void {
  const keys = table.unread();
  const needless = keys.filter((key) => NEEDLESS.has(key.toLowerCase()));
  const lost = keys.filter((key) => !needless.includes(key));
  const hinted = (key: string) => (HINTS.has(key.toLowerCase()) ? `${key} (${HINTS.get(key.toLowerCase())})` : key);
  if (needless.length > 0) report.add('needless', where, needless.join(', '));
  if (lost.length > 0) report.add('lost', where, lost.map(hinted).join(', '));
}
