// What the template editor and the SQL console have in common.
import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  type CompletionSource,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";

export function labelled(label: string): Extension {
  return EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" });
}

/** Tab only takes a completion, and otherwise moves on, so that the keyboard is never trapped. */
export function editing(label: string, complete?: CompletionSource): Extension {
  return [
    labelled(label),
    history(),
    bracketMatching(),
    closeBrackets(),
    EditorState.languageData.of(() => [
      { closeBrackets: { brackets: ["{", "(", "["] }, commentTokens: { line: "%" } },
    ]),
    autocompletion({ override: complete ? [complete] : [], icons: false }),
    EditorView.lineWrapping,
    keymap.of([
      { key: "Tab", run: acceptCompletion },
      ...closeBracketsKeymap,
      ...defaultKeymap,
      ...historyKeymap,
    ]),
  ];
}
