dkf_add_folders()
