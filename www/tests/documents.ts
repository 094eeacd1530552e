// Documents of the kinds that people bring, for the comparison with native TeX.
import type { EngineName } from "../src/tex/programs";
import { type Files, png, tex } from "./support";

export interface Sample {
  engine: EngineName;
  files: Files;
  /** It needs packages that only the full set has. */
  isFull?: boolean;
}

function sample(engine: EngineName, head: string, body: string, files: Files = {}): Sample {
  const main = `\\documentclass${head}\n\\begin{document}\n${body}\n\\end{document}\n`;
  return { engine, files: { "main.tex": main, ...files } };
}

const repeated = (text: string, times: number) => `${text} `.repeat(times);

export const BIBLIOGRAPHY = tex`@book{ledger, author = {Müller, Émile and Doe, Jane}, title = {Keeping a Ledger}, publisher = {Example Press}, year = 2020}
@article{sums, author = {Roe, Richard}, title = {On Sums}, journal = {Example Journal}, volume = 3, pages = {1--9}, year = 1999}`;
const PLAIN_BIBLIOGRAPHY = BIBLIOGRAPHY.replace("Müller, Émile", tex`M{\"u}ller, {\'E}mile`);

export const SAMPLES: Record<string, Sample> = {
  "a German invoice with KOMA-Script": sample(
    "pdflatex",
    tex`[fromalign=right]{scrlttr2}\usepackage[T1]{fontenc}\usepackage[ngerman]{babel}\usepackage{tgheros,longtable,booktabs,eurosym,siunitx,lastpage}
\renewcommand\familydefault{\sfdefault}\setkomavar{fromname}{Beispiel GmbH}\setkomavar{date}{1. März}`,
    tex`\begin{letter}{Kundin\\Hauptstraße 1}\opening{Guten Tag,}
${repeated("Die Grundstücksverkehrsgenehmigung wurde ordnungsgemäß abgerechnet.", 12)}
\begin{longtable}{lS}\toprule ${repeated(tex`Größe & 12,50 \\`, 50)}\bottomrule\end{longtable}
Seite \thepage{} von \pageref{LastPage}, 625 \euro\closing{Grüße}\end{letter}`,
  ),
  "a CV with moderncv's relatives": sample(
    "pdflatex",
    tex`{article}\usepackage[T1]{fontenc}\usepackage{tgpagella,currvita,marvosym,wasysym,pifont,titlesec,enumitem,microtype,hyperref}`,
    tex`\date{May}\begin{cv}{Curriculum vitae}\begin{cvlist}{Work}\item[2020] ${repeated("Bookkeeping and correspondence.", 20)}\item[2022] \Telefon\ \ding{51} \checked\end{cvlist}\end{cv}`,
  ),
  "badges with TikZ and a QR code": sample(
    "pdflatex",
    tex`{article}\usepackage[a6paper]{geometry}\usepackage{tikz,qrcode,graphicx,tcolorbox,bookman}`,
    tex`\foreach \n in {1,2,3} {\begin{tcolorbox}[title=Guest \n]\qrcode[height=1cm]{guest} \includegraphics[width=1cm]{logo}\tikz\node[draw,rotate=10]{Table \n};\end{tcolorbox}\newpage}`,
    { "logo.png": png() },
  ),
  "Russian and Greek with babel": sample(
    "pdflatex",
    tex`[12pt]{article}\usepackage[LGR,T2A]{fontenc}\usepackage[greek,russian]{babel}`,
    tex`\tableofcontents\section{Счёт}${repeated("Благодарим за своевременную оплату предоставленных услуг.", 30)}\textbf{Итого} \textit{\textsf{рублей}}
\selectlanguage{greek}\section{Τιμολόγιο}${repeated("Ευχαριστούμε για την συνεργασία σας.", 20)}`,
  ),
  "French, Spanish, Italian, Portuguese, Dutch and Swedish": sample(
    "pdflatex",
    tex`[twocolumn]{article}\usepackage[T1]{fontenc}\usepackage{tgtermes}\usepackage[spanish,italian,portuguese,dutch,swedish,french]{babel}`,
    Object.entries({
      french: "Veuillez agréer nos salutations particulièrement distinguées : merci !",
      spanish: "Agradecemos sinceramente su colaboración extraordinaria.",
      italian: "Ringraziamo anticipatamente per la vostra collaborazione.",
      portuguese: "Agradecemos antecipadamente a vossa compreensão.",
      dutch: "Wij danken u voor de aansprakelijkheidsverzekering.",
      swedish: "Vi tackar för årets föreningsverksamhet.",
    })
      .map(
        ([name, text]) => tex`\selectlanguage{${name}}\section*{\contentsname}${repeated(text, 9)}`,
      )
      .join("\n"),
  ),
  "a report with natbib, an index and listings": sample(
    "pdflatex",
    tex`{report}\usepackage{natbib,makeidx,listings}\makeindex`,
    tex`\tableofcontents\lstlistoflistings\chapter{Sums}\citet{ledger} and \citep{sums} add\index{sum} up\index{sum!running}.
\begin{lstlisting}[caption=A query]
select 1
\end{lstlisting}
\chapter{Accounts}An account\index{account|textbf}.\bibliographystyle{plainnat}\bibliography{books}\printindex`,
    { "books.bib": PLAIN_BIBLIOGRAPHY },
  ),
  "biblatex on BibTeX": sample(
    "pdflatex",
    tex`{article}\usepackage[T1]{fontenc}\usepackage[backend=bibtex,style=authoryear]{biblatex}\addbibresource{books.bib}`,
    tex`\textcite{ledger} says so \parencite[4]{sums}.\printbibliography`,
    { "books.bib": PLAIN_BIBLIOGRAPHY },
  ),
  "slides with beamer": sample(
    "pdflatex",
    tex`{beamer}\usetheme{Madrid}\title{Figures}\date{}`,
    tex`\frame{\titlepage}\section{Sales}\begin{frame}{Sales}\begin{itemize}\item up \pause\item $x^2$\end{itemize}\end{frame}`,
  ),
  "a certificate with fontspec": sample(
    "xelatex",
    tex`{article}\usepackage[landscape]{geometry}\usepackage{fontspec,tikz,graphicx,hyperref}\setmainfont{TeX Gyre Pagella}[Numbers=OldStyle]\setsansfont{Liberation Sans}`,
    tex`\section{Certificate}{\Huge\scshape Zoë Łukasz}\par\textbf{Official} \textit{\textbf{first}} --- ${"``"}place'' 2024 \textsf{Москва \textbf{Αθήνα}}
\includegraphics[width=2cm]{logo}\tikz\node[draw,rotate=20]{Seal};\par ${repeated("An extraordinarily distinguished accomplishment.", 150)}`,
    { "logo.png": png() },
  ),
  "polyglossia with four scripts": sample(
    "xelatex",
    tex`{article}\usepackage{polyglossia}\setmainlanguage{german}\setotherlanguages{russian,hindi}\setmainfont{CMU Serif}
\newfontfamily\devanagarifont{Noto Serif Devanagari}[Script=Devanagari]\newfontfamily\thai{Noto Sans Thai}[Script=Thai]`,
    tex`\section{Größe}${repeated("Die Haftpflichtversicherung übernimmt das.", 20)}\begin{russian}${repeated("Достопримечательности столицы.", 20)}\end{russian}
\texthindi{नमस्ते दुनिया}\par{\thai\XeTeXlinebreaklocale "th"\XeTeXlinebreakskip=0pt plus 1pt ${"ขอบคุณสำหรับการสั่งซื้อ".repeat(12)}\par}`,
  ),
  "unicode-math with a bibliography": sample(
    "xelatex",
    tex`{scrartcl}\usepackage{amsmath,unicode-math}\setmathfont{TeX Gyre Termes Math}`,
    tex`\section{Interest}\begin{equation}\label{e}K_n=\sum_{i=1}^{n}\frac{\alpha}{\sqrt{1+r}}\end{equation}See \eqref{e} and \cite{ledger}.\bibliographystyle{plain}\bibliography{books}`,
    { "books.bib": PLAIN_BIBLIOGRAPHY },
  ),
  "Chinese with xeCJK": {
    ...sample(
      "xelatex",
      tex`{article}\usepackage{xeCJK}\setCJKmainfont{Noto Serif CJK SC}`,
      tex`\section{发票}${"感谢您的订购，请在十四天内付款。".repeat(20)}`,
    ),
    isFull: true,
  },
  "a CV with moderncv and extra fonts": {
    ...sample(
      "pdflatex",
      tex`{moderncv}\moderncvstyle{classic}\usepackage[T1]{fontenc}\usepackage[default]{sourcesanspro}\usepackage[polish,czech,english]{babel}\name{Jane}{Doe}\email{jane@example.org}`,
      tex`\makecvtitle\section{Work}\cventry{2020}{Clerk}{Example}{Łódź}{}{${repeated("Bookkeeping and correspondence.", 12)}}`,
    ),
    isFull: true,
  },
  "OpenType families by name": {
    ...sample(
      "xelatex",
      tex`{article}\usepackage{fontspec,fontawesome5}\setmainfont{Lato}\setsansfont{Roboto}\setmonofont{DejaVu Sans Mono}`,
      tex`\faPhone\ ${repeated(tex`Lato \textbf{bold} \textsf{Roboto \textit{italic}} \texttt{mono}`, 40)}{\fontspec{Open Sans}Open} {\fontspec{Linux Libertine O}Libertine}`,
    ),
    isFull: true,
  },
};
