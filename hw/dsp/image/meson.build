dsp_sources += files('deinterlace.c', 'image.c', 'kernels-avx2.c',
                     'kernels-plain.c', 'packing.c', 'scale.c')
