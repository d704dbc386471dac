//! Picture files.

use image::{DynamicImage, GrayImage, ImageBuffer, Rgb, RgbImage, RgbaImage};
use sim_core::{list_pictures, load_picture};

fn saved(image: impl Into<DynamicImage>, name: &str) -> (tempfile::TempDir, std::path::PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    image.into().save(&path).unwrap();
    (folder, path)
}

#[test]
fn every_format_and_depth_becomes_8_bit_rgb() {
    let first =
        |image: DynamicImage, name| load_picture(&saved(image, name).1).unwrap().pixels()[0];
    for name in ["a.png", "a.bmp", "a.ppm"] {
        assert_eq!(
            first(RgbImage::from_pixel(2, 2, [1, 128, 255].into()).into(), name),
            [1, 128, 255]
        );
    }
    assert_eq!(first(GrayImage::from_pixel(2, 2, [77].into()).into(), "a.png"), [77; 3]);
    assert_eq!(
        first(RgbaImage::from_pixel(2, 2, [200, 100, 0, 51].into()).into(), "a.png"),
        [40, 20, 0]
    );
    assert_eq!(
        first(ImageBuffer::from_pixel(2, 2, Rgb([0xffffu16, 0x8080, 0x0101])).into(), "a.png"),
        [255, 128, 1]
    );
}

#[test]
fn a_jpeg_is_turned_as_its_exif_says_and_refused_if_cut() {
    let (_folder, path) =
        saved(RgbImage::from_fn(32, 16, |x, _| [if x < 16 { 255 } else { 0 }; 3].into()), "a.jpg");
    let jpeg = std::fs::read(&path).unwrap();
    // Orientation 6: turn a quarter clockwise, which takes the left side to the top.
    let exif =
        b"\xff\xe1\0\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    std::fs::write(&path, [&jpeg[..2], exif, &jpeg[2..]].concat()).unwrap();
    let picture = load_picture(&path).unwrap();
    assert!(
        (picture.width(), picture.height()) == (16, 32)
            && picture.pixels()[15][0] > 250
            && picture.pixels()[511][0] < 5
    );

    std::fs::write(&path, &jpeg[..jpeg.len() - 9]).unwrap();
    assert!(load_picture(&path).unwrap_err().to_string().ends_with("a.jpg: the JPEG is cut short"));
}

#[test]
fn an_absurd_size_is_refused_from_the_header() {
    let (_folder, path) = saved(RgbImage::new(1, 1), "a.ppm");
    std::fs::write(&path, "P6 90000 90000 255 ").unwrap();
    assert!(load_picture(&path).unwrap_err().to_string().contains("90000x90000"));
}

#[test]
fn a_folder_is_in_natural_order() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["f10.png", "f9.PNG", "F002.jpg", "._f1.png", "notes.txt"] {
        std::fs::write(folder.path().join(name), "").unwrap();
    }
    assert_eq!(
        list_pictures(folder.path()).unwrap(),
        ["F002.jpg", "f9.PNG", "f10.png"].map(|name| folder.path().join(name))
    );
}
