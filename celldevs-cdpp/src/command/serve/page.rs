//! Puts the page, its style and its scripts into one answer.

use super::supervisor::Limits;
use serde_json::{Map, json};

macro_rules! modules {
    ($($name:ident)*) => {
        [$((concat!("cdpp/", stringify!($name), ".js"), include_str!(concat!("page/", stringify!($name), ".js")))),*]
    };
}

const MODULES: &[(&str, &str)] =
    &modules!(canvas coupled dom draft editor graph inspector layout links main outline results shapes);

pub(super) fn html(limits: Limits) -> String {
    // An import map lets the modules import each other by name, with no files and no bundler.
    let imports: Map<_, _> = MODULES.iter().map(|&(name, source)| (name.to_owned(), address(source).into())).collect();
    include_str!("page/page.html")
        .replace("{limits}", &limits.to_string())
        .replace("{style}", include_str!("page/style.css"))
        .replace("{imports}", &json!({ "imports": imports }).to_string())
}

fn address(source: &str) -> String {
    let mut address = "data:text/javascript;charset=utf-8,".to_owned();
    for c in source.chars() {
        match c {
            '%' | '#' | '?' | '<' | ..=' ' => address += &format!("%{:02x}", c as u32),
            _ => address.push(c),
        }
    }
    address
}
