// SPDX-License-Identifier: GPL-2.0

//! Debian's own KMS clients, judged by the picture.

use scenarios::{packages, parallel, rgb_panel, smpte, Pattern, Picture, Scenario};
use std::collections::HashSet;

const WIDTH: u32 = 320;
const HEIGHT: u32 = 240;

/// Sets `$connector`, `$crtc`, `$primary`, `$second` and `$video` (a plane with NV12) to their IDs.
const IDS: &str = r#"
    kmsclient info >info.txt
    first() { grep -m 1 "$1" info.txt | sed "s/.* $2=\([0-9]*\).*/\1/"; }
    connector=$(first connector= connector) crtc=$(first crtc= crtc)
    primary=$(first plane0 id) second=$(first plane1 id) video=$(first NV12 id)
"#;

fn each_layout(test: impl Fn(Scenario) + Sync) {
    let board = |soc| {
        Scenario::new(soc)
            .overlay(rgb_panel(WIDTH, HEIGHT, ""))
            .sh(IDS)
    };
    parallel(
        ["px30", "rk3288", "rk3568"].map(|soc| (soc, board(soc))),
        test,
    );
}

/// Runs `modetest`, which holds its picture until its input ends, and takes the snapshot `NAME`.
fn modetest(name: &str, arguments: &str) -> String {
    format!("{{ sleep 2; board snap {name}; }} | modetest -M rockchip {arguments}")
}

#[test]
fn modetest_legacy_and_atomic() {
    each_layout(|board| {
        let mode = "-s $connector@$crtc:#0";
        let run = board
            .sh(modetest("legacy", mode))
            .sh(modetest(
                "atomic",
                &format!("-a {mode} -P $primary@$crtc:{WIDTH}x{HEIGHT}"),
            ))
            .sh(modetest("flipping", &format!("{mode} -v -F smpte,smpte")))
            .run();
        run.assert_picture("legacy-rgb", &smpte(WIDTH, HEIGHT));
        run.assert_picture("atomic-rgb", &smpte(WIDTH, HEIGHT));
        let rates: Vec<_> = run
            .stdout
            .lines()
            .filter(|line| line.starts_with("freq:"))
            .collect();
        let real = format!("freq: {:.2}Hz", run.output("rgb").refresh_hz);
        assert_eq!(rates.last(), Some(&&*real), "{}", run.stdout);
    });
}

#[test]
fn modetest_planes() {
    each_layout(|board| {
        let mode = "-s $connector@$crtc:#0 -F smpte,smpte";
        let primary = format!("-P $primary@$crtc:{WIDTH}x{HEIGHT}");
        let second = "-P $second@$crtc:112x90+30+20";
        let run = board
            .sh(modetest("legacy", &format!("{mode} {second}")))
            .sh(modetest("atomic", &format!("-a {mode} {primary} {second}")))
            .run();
        let (back, front) = (smpte(WIDTH, HEIGHT), smpte(112, 90));
        let expected = Picture::from_fn(WIDTH, HEIGHT, |x, y| match (x, y) {
            (30..142, 20..110) => front.at(x - 30, y - 20),
            _ => back.at(x, y),
        });
        run.assert_picture("legacy-rgb", &expected);
        run.assert_picture("atomic-rgb", &expected);
    });
}

#[test]
fn weston_shows_its_wallpaper() {
    packages("clients");
    each_layout(|board| {
        let run = board
            .client(&["show pattern=noise:9", "sh board snap wallpaper"])
            .sh(r"
                export SEATD_VTBOUND=0
                printf '%s\n' [shell] background-image=$PWD/wallpaper-rgb.png background-type=tile \
                    panel-position=none startup-animation=none [input-method] path= >weston.ini
                mount -t tmpfs none /run
                seatd & seatd=$!
                sleep 1
                weston --backend=drm --renderer=pixman --continue-without-input \
                    --config=$PWD/weston.ini & weston=$!
                sleep 5
                board snap weston
                kill $weston; wait $weston
                kill $seatd")
            .run();
        run.assert_picture("weston-rgb", &Pattern::Noise(9).picture(WIDTH, HEIGHT));
    });
}

#[test]
fn kmscube_turns_its_cube() {
    packages("clients");
    each_layout(|board| {
        let run = board
            .sh(r"
                export GALLIUM_DRIVER=softpipe LIBGL_ALWAYS_SOFTWARE=1 MESA_SHADER_CACHE_DISABLE=1
                { sleep 0.3; board snap early; sleep 0.2; board snap late; sleep 1; } | kmscube --count=40")
            .run();
        let pictures = ["early-rgb", "late-rgb"].map(|name| run.picture(name));
        for picture in &pictures {
            // A shaded cube, in the middle of a grey screen.
            let grey = |pixel: [u8; 3]| pixel.iter().all(|c| (127..=128).contains(c));
            assert!(grey(picture.at(0, 0)) && grey(picture.at(WIDTH - 1, HEIGHT - 1)));
            assert!(!grey(picture.at(WIDTH / 2, HEIGHT / 2)));
            assert!(picture.pixels.iter().collect::<HashSet<_>>().len() > 1000);
        }
        assert_ne!(pictures[0], pictures[1]);
    });
}

#[test]
fn gstreamer_plays_nv12() {
    packages("clients");
    each_layout(|board| {
        let run = board
            .sh(format!(
                r"
                # Scanning every plug-in would take longer than the test.
                mkdir plugins
                for name in coreelements videotestsrc kms; do
                    ln -s /usr/lib/x86_64-linux-gnu/gstreamer-1.0/libgst$name.so plugins
                done
                export GST_PLUGIN_SYSTEM_PATH=$PWD/plugins GST_REGISTRY=$PWD/registry GST_REGISTRY_FORK=no
                echo 0 >/sys/class/graphics/fb0/blank
                {{ sleep 0.7; board snap video; cat /sys/kernel/debug/dri/0/state >state.txt; }} &
                gst-launch-1.0 videotestsrc pattern=smpte100 num-buffers=15 ! \
                    video/x-raw,format=NV12,width={WIDTH},height={HEIGHT},framerate=10/1,colorimetry=bt601 ! \
                    kmssink driver-name=rockchip plane-id=$video
                wait"
            ))
            .run();
        assert!(run.text("state.txt").contains("format=NV12"));
        let picture = run.picture("video-rgb");
        let bars = Picture::from_fn(7, 1, |bar, _| picture.at((2 * bar + 1) * WIDTH / 14, 40));
        let expected = smpte(7, 9).map(|pixel| pixel.map(|c| if c > 0 { 255 } else { 0 }));
        let expected = Picture::from_fn(7, 1, |bar, _| expected.at(bar, 0));
        assert_eq!(bars.difference(&expected, 4), None);
    });
}
