import { find } from './dom.js';
import { LONGEST_NAME } from './views.js';

export function randomHex(bytes: number): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) => byte.toString(16).padStart(2, '0')).join(
    '',
  );
}

/** Where the browser allows no storage, the identity lasts as long as the page. */
function openStorage(): Pick<Storage, 'getItem' | 'setItem'> {
  try {
    localStorage.setItem('roomspan.works', '1');
    return localStorage;
  } catch {
    const values = new Map<string, string>();
    return { getItem: (key) => values.get(key) ?? null, setItem: (key, value) => void values.set(key, value) };
  }
}

const storage = openStorage();

export const secret = storage.getItem('roomspan.secret') ?? randomHex(24);
storage.setItem('roomspan.secret', secret);

export const currentName = () => storage.getItem('roomspan.name');

const dialog = find('name-dialog', HTMLDialogElement);
const input = find('name-input', HTMLInputElement);
const button = find('name-button', HTMLButtonElement);

export function askForName(): void {
  input.value = currentName() ?? '';
  dialog.showModal();
  input.select();
}

function showName(): void {
  button.textContent = currentName() ?? 'Pick a name';
}

input.maxLength = LONGEST_NAME;
button.addEventListener('click', askForName);
find('name-form', HTMLFormElement).addEventListener('submit', (event) => {
  event.preventDefault();
  storage.setItem('roomspan.name', input.value.trim());
  showName();
  dialog.close();
  find('text', HTMLTextAreaElement).focus();
});
showName();
