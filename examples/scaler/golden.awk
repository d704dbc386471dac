# The picture that the scaler should show, as a PPM with six bits a colour.
BEGIN {
    print "P3 1280 800 63"
    for (row = 0; row < 800; row++)
        for (column = 0; column < 1280; column++) {
            x = int(column / 2)
            y = int(row / 2)
            print int(x / 4) % 64, int(y / 4) % 64, (int(x / 32) + int(y / 32)) % 2 * 63
        }
}
