//! Shapes and text, in pixels.

use ab_glyph::{Font, FontRef, PxScaleFont, ScaleFont, point};

pub(super) type Colour = [u8; 3];

pub(super) const PAPER: Colour = [255, 255, 255];
pub(super) const INK: Colour = [28, 33, 43];
pub(super) const GREY: Colour = [96, 105, 120];
pub(super) const RULE: Colour = [205, 210, 219];
pub(super) const BLUE: Colour = [30, 100, 185];
pub(super) const GREEN: Colour = [22, 128, 74];
pub(super) const AMBER: Colour = [190, 115, 0];
pub(super) const RED: Colour = [204, 36, 44];

pub(super) const WIDTH: f32 = 1280.0;
pub(super) const MARGIN: f32 = 28.0;
/// Where the plots begin, leaving room for their scales.
pub(super) const PLOT_LEFT: f32 = 92.0;

/// How a piece of text is set.
#[derive(Clone, Copy)]
pub(super) struct TextStyle {
    size: f32,
    bold: bool,
    colour: Colour,
    /// The share of its width that lies to the left of its position.
    anchor: f32,
}

pub(super) const BODY: TextStyle = TextStyle {
    size: 17.0,
    bold: false,
    colour: INK,
    anchor: 0.0,
};
pub(super) const SMALL: TextStyle = TextStyle {
    size: 15.0,
    colour: GREY,
    ..BODY
};
pub(super) const HEADING: TextStyle = TextStyle { bold: true, ..BODY };

impl TextStyle {
    pub(super) fn centred(mut self) -> Self {
        self.anchor = 0.5;
        self
    }

    pub(super) fn flush_right(mut self) -> Self {
        self.anchor = 1.0;
        self
    }

    pub(super) fn in_bold(self) -> Self {
        Self { bold: true, ..self }
    }

    pub(super) fn sized(self, size: f32) -> Self {
        Self { size, ..self }
    }

    pub(super) fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) left: f32,
    pub(super) top: f32,
    pub(super) right: f32,
    pub(super) bottom: f32,
}

impl Area {
    pub(super) const fn new(left: f32, top: f32, right: f32, bottom: f32) -> Self {
        Self {
            left,
            top,
            right,
            bottom,
        }
    }

    /// As wide as this one, between other heights.
    pub(super) fn between(self, top: f32, bottom: f32) -> Self {
        Self::new(self.left, top, self.right, bottom)
    }
}

pub(super) struct Canvas {
    /// Row by row.
    pixels: Vec<Colour>,
    /// Regular, then bold.
    fonts: [FontRef<'static>; 2],
}

impl Canvas {
    pub(super) fn new(height: f32) -> Self {
        let fonts = [dejavu::sans::regular(), dejavu::sans::bold()]
            .map(|bytes| FontRef::try_from_slice(bytes).expect("the built-in font is valid"));
        let pixels = vec![PAPER; WIDTH as usize * height as usize];
        Self { pixels, fonts }
    }

    /// A title and a line beneath it, which stop short of `right`.
    pub(super) fn header(&mut self, title: &str, subtitle: &str, right: f32) {
        for (text, y, style) in [
            (title, 32.0, HEADING.sized(26.0)),
            (subtitle, 62.0, BODY.coloured(GREY)),
        ] {
            let text = self.shortened(text, style, right - MARGIN);
            self.text(&text, (MARGIN, y), style);
        }
    }

    pub(super) fn fill(&mut self, area: Area, colour: Colour) {
        let [left, top, right, bottom] =
            [area.left, area.top, area.right, area.bottom].map(f32::round);
        self.shade(Area::new(left, top, right, bottom), |_, _| colour);
    }

    /// Gives each pixel of an area the colour for its column and its row from the top.
    pub(super) fn shade(&mut self, area: Area, colour_at: impl Fn(usize, usize) -> Colour) {
        for (row, y) in (area.top as i32..area.bottom as i32).enumerate() {
            for (column, x) in (area.left as i32..area.right as i32).enumerate() {
                self.blend(x, y, colour_at(column, row), 1.0);
            }
        }
    }

    /// A line with round ends. A pixel's distance from it says how much of the pixel it covers.
    pub(super) fn line(&mut self, from: (f32, f32), to: (f32, f32), width: f32, colour: Colour) {
        let reach = width / 2.0 + 0.5;
        let around = |a: f32, b: f32| (a.min(b) - reach) as i32..=(a.max(b) + reach) as i32;
        let (across, down) = (to.0 - from.0, to.1 - from.1);
        let length_squared = (across * across + down * down).max(f32::EPSILON);
        for y in around(from.1, to.1) {
            for x in around(from.0, to.0) {
                let (dx, dy) = (x as f32 + 0.5 - from.0, y as f32 + 0.5 - from.1);
                let along = ((dx * across + dy * down) / length_squared).clamp(0.0, 1.0);
                let distance = (dx - along * across).hypot(dy - along * down);
                self.blend(x, y, colour, (reach - distance).max(0.0));
            }
        }
    }

    pub(super) fn dashed_upright(&mut self, x: f32, top: f32, bottom: f32, colour: Colour) {
        for y in (top as i32..bottom as i32).step_by(10).map(|y| y as f32) {
            self.line((x, y), (x, bottom.min(y + 4.0)), 1.5, colour);
        }
    }

    pub(super) fn dot(&mut self, centre: (f32, f32), radius: f32, colour: Colour) {
        self.line(centre, centre, 2.0 * radius, colour);
    }

    /// Writes one line, whose capitals are centred on `y`.
    pub(super) fn text(&mut self, text: &str, (x, y): (f32, f32), style: TextStyle) {
        let font = self.font(style);
        let mut pen = point(
            (x - style.anchor * self.width_of(text, style)).round(),
            (y + 0.31 * style.size).round(),
        );
        for character in text.chars() {
            let mut glyph = font.scaled_glyph(character);
            glyph.position = pen;
            pen.x += font.h_advance(glyph.id);
            if let Some(outline) = font.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|dx, dy, coverage| {
                    let (x, y) = (corner.x as i32 + dx as i32, corner.y as i32 + dy as i32);
                    self.blend(x, y, style.colour, coverage);
                });
            }
        }
    }

    pub(super) fn width_of(&self, text: &str, style: TextStyle) -> f32 {
        let font = self.font(style);
        (text.chars().map(|it| font.h_advance(font.glyph_id(it)))).sum()
    }

    fn font(&self, style: TextStyle) -> PxScaleFont<FontRef<'static>> {
        let font = self.fonts[usize::from(style.bold)].clone();
        font.into_scaled(style.size)
    }

    /// The text, with as much of its middle left out as it takes to fit.
    pub(super) fn shortened(&self, text: &str, style: TextStyle, width: f32) -> String {
        if self.width_of(text, style) <= width {
            return text.to_owned();
        }
        let characters: Vec<char> = text.chars().collect();
        let ends = |kept: usize| -> String {
            let (head, tail) = (&characters[..kept], &characters[characters.len() - kept..]);
            head.iter().chain(&['…']).chain(tail).collect()
        };
        let most = (characters.len() / 2).min(width as usize / 4);
        let fits = |text: &String| self.width_of(text, style) <= width;
        (0..most).map(ends).rfind(fits).unwrap_or_default()
    }

    pub(super) fn png(self) -> Vec<u8> {
        encode_png(WIDTH as usize, self.pixels.as_flattened(), None)
    }

    fn blend(&mut self, x: i32, y: i32, colour: Colour, coverage: f32) {
        let is_inside = (0..WIDTH as i32).contains(&x) && y >= 0;
        let index = is_inside.then(|| y as usize * WIDTH as usize + x as usize);
        if let Some(pixel) = index.and_then(|index| self.pixels.get_mut(index)) {
            *pixel = mix(*pixel, colour, coverage);
        }
    }
}

/// From rows of red, green and blue bytes, or of places in a palette.
pub(super) fn encode_png(width: usize, bytes: &[u8], palette: Option<Vec<Colour>>) -> Vec<u8> {
    let height = bytes.len() / width / if palette.is_some() { 1 } else { 3 };
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    if let Some(palette) = palette {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette.into_flattened());
        encoder.set_filter(png::FilterType::NoFilter);
    }
    let written = encoder
        .write_header()
        .and_then(|mut it| it.write_image_data(bytes));
    written.expect("encoding into memory cannot fail");
    png
}

/// The colour that is `share` of the way from one to another.
pub(super) fn mix(from: Colour, to: Colour, share: f32) -> Colour {
    std::array::from_fn(|part| {
        let (from, to) = (f32::from(from[part]), f32::from(to[part]));
        (from + (to - from) * share.clamp(0.0, 1.0)).round() as u8
    })
}
