//! The terminal viewer of `--dry-run --show-tui`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::{Constraint, Layout};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, List, ListState, Paragraph, Wrap};
use ratatui::{DefaultTerminal, Frame};

use crate::output::{Change, diff};

const CONTEXT_LINES: usize = 3;
const SIDEWAYS_STEP: u16 = 8;
const KEYS: [(&str, &str); 7] = [
    ("↑↓", "file"),
    ("j/k", "scroll"),
    ("PgUp/PgDn", "page"),
    ("←→", "pan"),
    ("a", "accept this one"),
    ("w", "write accepted"),
    ("A", "accept all and write"),
];

struct Viewer<'a> {
    changes: &'a [Change],
    accepted: Vec<bool>,
    list: ListState,
    /// The diff of the selected file.
    lines: Vec<Line<'static>>,
    top: usize,
    left: u16,
    page: usize,
}

/// Restores the terminal on every way out; ratatui's own hook does so for a panic.
struct Screen(DefaultTerminal);

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = self.0.show_cursor();
        let _ = ratatui::try_restore();
    }
}

/// For each change, whether it is to be written.
pub fn review(changes: &[Change]) -> anyhow::Result<Vec<bool>> {
    let (is_signalled, is_over) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
    for &signal in crate::platform::ENDING_SIGNALS {
        signal_hook::flag::register_conditional_default(signal, is_over.clone())?;
        signal_hook::flag::register(signal, is_signalled.clone())?;
    }
    let verdict = interact(changes, &is_signalled);
    is_over.store(true, Ordering::Relaxed);
    verdict
}

fn interact(changes: &[Change], is_signalled: &AtomicBool) -> anyhow::Result<Vec<bool>> {
    let mut screen = Screen(ratatui::try_init()?);
    let accepted = vec![false; changes.len()];
    let mut viewer =
        Viewer { changes, accepted, list: ListState::default(), lines: Vec::new(), top: 0, left: 0, page: 1 };
    viewer.select(0);
    // On a thread of its own, because crossterm never returns once the terminal has hung up.
    let (sender, events) = mpsc::channel();
    std::thread::spawn(move || while sender.send(event::read()).is_ok() {});
    while !is_signalled.load(Ordering::Relaxed) {
        screen.0.draw(|frame| viewer.draw(frame))?;
        if let Some(Event::Key(key)) = events.recv_timeout(Duration::from_millis(100)).ok().transpose()?
            // Windows reports the release of a key too.
            && !key.is_release()
            && let Some(verdict) = viewer.press(key)
        {
            return Ok(verdict);
        }
    }
    anyhow::bail!("interrupted; nothing was written")
}

fn coloured(line: &str) -> Line<'static> {
    let text: String = line.replace('\t', "    ").chars().filter(|character| !character.is_control()).collect();
    match text.bytes().next() {
        Some(b'+') => Line::from(text).green(),
        Some(b'-') => Line::from(text).red(),
        Some(b'@') => Line::from(text).cyan(),
        _ => Line::from(text),
    }
}

impl Viewer<'_> {
    fn selected(&self) -> usize {
        self.list.selected().unwrap_or(0)
    }

    fn select(&mut self, index: usize) {
        const NAME_LINES: usize = 2;
        self.list.select(Some(index.min(self.changes.len() - 1)));
        let diff = diff::unified(&self.changes[self.selected()], CONTEXT_LINES);
        self.lines = String::from_utf8_lossy(&diff).lines().skip(NAME_LINES).map(coloured).collect();
        (self.top, self.left) = (0, 0);
    }

    /// The verdict, once the review is over.
    fn press(&mut self, key: KeyEvent) -> Option<Vec<bool>> {
        let (selected, count) = (self.selected(), self.changes.len());
        match key.code {
            KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => return Some(vec![false; count]),
            KeyCode::Char('q') | KeyCode::Esc => return Some(vec![false; count]),
            KeyCode::Char('A') => return Some(vec![true; count]),
            KeyCode::Char('w') => return Some(self.accepted.clone()),
            KeyCode::Char('a' | ' ') | KeyCode::Enter => self.accepted[selected] = !self.accepted[selected],
            KeyCode::Down | KeyCode::Tab => self.select(selected + 1),
            KeyCode::Up | KeyCode::BackTab => self.select(selected.saturating_sub(1)),
            KeyCode::Char('j') => self.top += 1,
            KeyCode::Char('k') => self.top = self.top.saturating_sub(1),
            KeyCode::PageDown => self.top += self.page,
            KeyCode::PageUp => self.top = self.top.saturating_sub(self.page),
            KeyCode::Home => self.top = 0,
            KeyCode::End => self.top = self.lines.len(),
            KeyCode::Right => self.left = self.left.saturating_add(SIDEWAYS_STEP).min(u16::MAX / 2),
            KeyCode::Left => self.left = self.left.saturating_sub(SIDEWAYS_STEP),
            _ => {}
        }
        None
    }

    fn draw(&mut self, frame: &mut Frame) {
        let keys = KEYS.into_iter().chain([("q", "quit without writing")]);
        // No-break spaces keep each key on one line with its meaning.
        let help = Line::from_iter(keys.flat_map(|(key, meaning)| {
            [Span::from(key).bold(), Span::from(format!(" {meaning}").replace(' ', "\u{a0}") + "  ")]
        }));
        let help_height = (help.width() + KEYS.len()).div_ceil(frame.area().width.max(1).into()) as u16;
        let [main, footer] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(help_height)]).areas(frame.area());
        frame.render_widget(Paragraph::new(help).wrap(Wrap { trim: true }), footer);

        let rows = self.changes.iter().zip(&self.accepted).map(|(change, &is_accepted)| {
            let sign = match (&change.before, &change.after) {
                (None, _) => "+".green(),
                (_, None) => "-".red(),
                _ => "~".yellow(),
            };
            Line::from_iter([
                Span::from(if is_accepted { "[x] " } else { "[ ] " }),
                sign,
                Span::from(format!(" {}", change.name)),
            ])
        });
        let rows: Vec<_> = rows.collect();
        let title = format!(
            " {} of {} accepted ",
            self.accepted.iter().filter(|&&is_accepted| is_accepted).count(),
            rows.len()
        );
        let width =
            (rows.iter().map(Line::width).fold(title.len(), usize::max) + 2).min(usize::from(main.width) * 2 / 5);
        let [files, text] = Layout::horizontal([Constraint::Length(width as u16), Constraint::Fill(1)]).areas(main);
        frame.render_stateful_widget(
            List::new(rows).block(Block::bordered().title(title)).highlight_style(Style::new().reversed()),
            files,
            &mut self.list,
        );

        self.page = usize::from(text.height.saturating_sub(2)).max(1);
        self.top = self.top.min(self.lines.len().saturating_sub(self.page));
        let bottom = (self.top + self.page).min(self.lines.len());
        let position = Line::from(format!(" {}-{bottom} of {} ", self.top + 1, self.lines.len())).right_aligned();
        let border =
            Block::bordered().title(format!(" {} ", self.changes[self.selected()].name)).title_bottom(position);
        frame.render_widget(
            Paragraph::new(self.lines[self.top..bottom].to_vec()).block(border).scroll((0, self.left)),
            text,
        );
    }
}
