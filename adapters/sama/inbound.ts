import { element, fileElement, type TreeMessage, type User } from '../../src/kit/index.js';
import type { Files } from './files.js';
import type { SamaMessage } from './objects.js';

const NOTICES = /^(added_participant|removed_participant|left_participants|update_image)$/;

/** The server tells of changes to a conversation in messages, from whoever made them. */
export const isNotice = ({ x }: SamaMessage) => NOTICES.test(x?.type ?? '');

export function toTreeMessage(message: SamaMessage, user: User, files: Files): TreeMessage {
  const { _id: id, body, attachments = [], replied_message_id: parent, createdAt, updatedAt } = message;
  const attached = attachments.map((file) =>
    fileElement({
      // A conversation's script attaches by address.
      src: files.addressOf(file.file_id) ?? /^https?:\/\/\S+$/i.exec(file.file_url ?? '')?.[0],
      name: file.file_name,
      contentType: file.file_content_type,
      size: file.file_size,
      width: file.file_width,
      height: file.file_height,
    }),
  );
  const text = message.encrypted_message_type === undefined ? body : '[an encrypted message]';
  return {
    id,
    user,
    content: [...(parent ? [element('quote', { id: parent })] : []), ...(text ? [text] : []), ...attached],
    createdAt,
    updatedAt: updatedAt > createdAt ? updatedAt : undefined,
  };
}
